import ast
import re
import subprocess
import sys
import tomllib

import pytest
from making import ROOT

import cain
from cain._api.adapting import Options
from cain._model.wishes import OPTIONS
from cain._registry import registry

FOLDERS = ("cain", "cats", "descriptors", "ontology", "schemas", "web")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def permitted(path):
    folder, *rest = path.relative_to(ROOT).parts
    starts_web = "|web" * (rest != ["_cli", "operating.py"])
    return {
        "cain": rf"cain($|\.(?!(cats{starts_web})\b))",
        "cats": rf"cain\.(cat|descriptors|ontology|cats\.{rest[0]})\b",
        "descriptors": r"cain\.descriptors\b",
        "ontology": r"cain\.(descriptors|ontology)\b",
        "schemas": r"$",
        "web": r"cain($|\.(?!(cats|descriptors|ontology)\b))",
    }[folder]


def test_each_folder_imports_only_what_the_design_allows():
    ours = [(p, n) for f in FOLDERS for p in (ROOT / f).rglob("*.py") for n in imports(p) if re.match(r"cain\b", n)]
    assert len(ours) > 100
    assert [(str(path), name) for path, name in ours if not re.match(permitted(path), name)] == []


def test_the_core_names_no_tool():
    text = "".join(path.read_text() for path in (ROOT / "cain").rglob("*.py"))
    names = list(registry().tools)
    assert names
    assert [name for name in names if name in text or name.replace("-", "_") in text] == []


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [".".join(p.parent.relative_to(ROOT).parts) for f in FOLDERS for p in (ROOT / f).rglob("__init__.py")]
    assert sorted(listed) == sorted(name if name.startswith("cain") else f"cain.{name}" for name in found)


def test_python_takes_the_same_words_as_the_command_line():
    assert set(Options.__annotations__) == set(OPTIONS)
    assert all(getattr(cain, name) for name in cain.__all__)


@pytest.mark.parametrize("arguments", [["--help"], ["adapt", "--help"]])
def test_help_imports_no_media_library(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cain", *arguments], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "Usage: cain" in done.stdout
    assert "click" in loaded
    assert not loaded & {"PIL", "av", "numpy", "lxml", "flask", "ffmpeg", "sqlalchemy"}
