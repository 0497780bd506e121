"""Write a new CAT's package. As written, it teaches CAIN to make QOI pictures."""

import re
from pathlib import Path

from cain._errors import BadInput, from_os_error

_FILES = {
    "pyproject.toml": """\
[build-system]
requires = ["setuptools>=77"]
build-backend = "setuptools.build_meta"

[project]
name = "cain-{name}"
version = "1"
dependencies = ["cain-media"]

[project.entry-points."cain.cats"]
{name} = "{package}"

[tool.setuptools]
packages = ["{package}"]
package-data = {{ "*" = ["*.xml"] }}
""",
    "{package}/capabilities.xml": """\
<?xml version="1.0" encoding="UTF-8"?>
<!-- Raise the version when the output changes: cached results are kept by it. -->
<CAT xmlns="urn:cain:capabilities:1" name="{name}" version="1" category="encoder">
  <Summary>Writes QOI pictures.</Summary>
  <Adaptation cost="5">
    <From kinds="image" formats="png jpeg raw"/>
    <To kind="image" formats="qoi"/>
    <Operations>scale crop</Operations>
  </Adaptation>
</CAT>
""",
    "{package}/__init__.py": '''\
"""A content adaptation tool for CAIN."""

from cain.cat import Task


def run(task: Task) -> None:
    picture = next(task.frames()).image  # upright sRGB, already cropped and scaled
    picture.convert("RGBA" if picture.has_transparency_data else "RGB").save(task.output, "QOI")
''',
    "tests/test_contract.py": """\
import subprocess
import sys
from pathlib import Path


def test_the_tool_does_what_it_declares():
    command = [sys.executable, "-m", "cain", "cats", "check", Path(__file__).parent.parent]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
""",
}


def write_package(name: str, parent: Path) -> Path:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name) or len(name) > 64:
        raise BadInput(f"{name[:80]!r} cannot name a tool; use small letters, digits and dashes, as in qoi-encoder")
    folder, words = parent / name, {"name": name, "package": "cain_" + name.replace("-", "_")}
    try:
        folder.mkdir(parents=True)
        for file, text in _FILES.items():
            path = folder / file.format(**words)
            path.parent.mkdir(exist_ok=True)
            path.write_text(text.format(**words), "utf-8")
    except OSError as error:
        raise from_os_error(error, f"make {folder}") from None
    return folder
