"""The manual's reference tables come from the code. UPDATE_MANUAL=1 rewrites them."""

import os
import re
import shlex
import subprocess
import sys
from dataclasses import fields

import making
import pytest
from making import ROOT

from cain._devices import devices
from cain._model.wishes import OPTIONS
from cain._settings import Settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def shown(default):
    default = " ".join(f"`{word}`" for word in default) if isinstance(default, tuple) else default
    return f"{default:,.0f}" if isinstance(default, int | float) else default or ""


TABLES = {
    "options": table(
        ["Option", "Meaning"],
        [[f"`--{o.name.replace('_', '-')} {o.metavar}".strip() + "`", o.meaning] for o in OPTIONS.values()],
    ),
    "settings": table(
        ["Variable", "Default", "Meaning"],
        [[f"`CAIN_{f.name.upper()}`", shown(f.default), f.metadata["meaning"]] for f in fields(Settings) if f.metadata],
    ),
    "devices": table(["Name", "Takes"], [[f"`{name}`", summary] for name, summary in devices().items()]),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_reference_tables_are_the_codes(name):
    (page,) = (page for page in PAGES if f"<!-- {name} -->" in page.read_text())
    before, _, after = re.split(f"<!-- /?{name} -->\n", page.read_text())
    text = f"{before}<!-- {name} -->\n{TABLES[name]}<!-- /{name} -->\n{after}"
    if os.environ.get("UPDATE_MANUAL"):
        page.write_text(text)
    assert page.read_text() == text


def test_links_lead_somewhere():
    links = [(p, link) for p in PAGES for link in re.findall(r"\]\(([^)#:]+)(?:#[\w-]+)?\)", p.read_text())]
    assert len(links) > 5
    assert [link for page, link in links if not (page.parent / link).exists()] == []


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    making.cain("demo", folder := tmp_path_factory.mktemp("demo"))
    return folder


def test_the_python_example_runs(tmp_path, demo):
    (tmp_path / "demo").symlink_to(demo)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.S)
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "small/sample.jpg").stat().st_size <= 20_000


@pytest.mark.parametrize("page", ["jpeg2000", "labels", "objects", "regions", "streaming", "transmoding"])
def test_a_guides_commands_run(tmp_path, demo, page, monkeypatch):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))
    (tmp_path / "demo").symlink_to(demo)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.S)
    commands = [shlex.split(line, comments=True) for block in blocks for line in block.replace("\\\n", "").splitlines()]
    done = [making.cain(*words[1:], cwd=tmp_path) for words in commands]
    assert [(run.args[3:], run.stderr) for run in done if run.returncode] == [] != done
