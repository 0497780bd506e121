"""The manual's reference tables come from the code. UPDATE_MANUAL=1 rewrites them."""

import os
import re
import shlex
import subprocess
import sys
from dataclasses import fields

import click
import making
import pytest
from making import ROOT

from cain._cli import cli
from cain._devices import devices
from cain._documents.capabilities import read_capabilities
from cain._model.wishes import OPTIONS
from cain._settings import Settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def shown(default):
    default = " ".join(f"`{word}`" for word in default) if isinstance(default, tuple) else default
    return f"{default:,.0f}" if isinstance(default, int | float) else default or ""


def commands(group, path="cain"):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if getattr(command, "invoke_without_command", True):
            arguments = [p.make_metavar(context) for p in command.params if isinstance(p, click.Argument)]
            own = [p for p in command.params if isinstance(p, click.Option) and not p.hidden]
            shared = OPTIONS.keys() if OPTIONS.keys() <= {p.name for p in own} else ()
            flags = [f"`{max(p.opts, key=len)}`" for p in own if p.name not in shared]
            flags += ["and [those below](#options)"] * bool(shared)
            yield [f"`{' '.join([path, name, *arguments])}`", " ".join(command.help.split()), " ".join(flags)]
        if isinstance(command, click.Group):
            yield from commands(command, f"{path} {name}")


def tool(path):
    cat = read_capabilities(path.read_bytes(), path.name, lambda _: True)
    reads = dict.fromkeys(kind for part in (*cat.adaptations, *cat.finds) for kind in part.kinds)
    makes = dict.fromkeys(form for each in cat.adaptations for form in each.forms or [each.kind])
    finds = [method for part in cat.finds for method in part.methods]
    return [f"`{cat.name}`", cat.category, cat.summary, *map(", ".join, (reads, makes, finds)), cat.needs or ""]


TABLES = {
    "commands": table(["Command", "Does", "Options"], list(commands(cli))),
    "tools": table(
        ["Tool", "Category", "Does", "Reads", "Makes", "Finds", "Needs"],
        [tool(path) for path in sorted(ROOT.glob("cats/*/capabilities.xml"))],
    ),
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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_to_every_page():
    found = [(page, re.findall(r"\]\(([^)#:]*)(?:#([\w-]+))?\)", page.read_text())) for page in PAGES]
    links = {((page.parent / name).resolve() if name else page, at) for page, pairs in found for name, at in pairs}
    assert [(page, at) for page, at in links if not page.exists() or (at and at not in anchors(page))] == []
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_the_architecture_names_files_that_exist():
    paths = re.findall(r"`(\w+/[\w/.]*)`", (ROOT / "docs/architecture.md").read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == [] != paths


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    making.cain("demo", folder := tmp_path_factory.mktemp("demo"))
    return folder


def test_the_python_example_runs(tmp_path, demo):
    (tmp_path / "demo").symlink_to(demo)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/adapting.md").read_text(), re.S)
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "small/sample.jpg").stat().st_size <= 20_000


def test_the_readmes_example_prints_what_it_shows(tmp_path, demo):
    (tmp_path / "demo").symlink_to(demo)
    command, shown = re.search(r"\$ cain (adapt .*?)\n(.*?)…", PAGES[0].read_text(), re.S).groups()
    printed = making.cain(*shlex.split(command), cwd=tmp_path).stdout
    shown, printed = (re.sub(r"[\d.]+ k\w+", "", text).split() for text in (shown, printed))  # sizes vary by machine
    assert printed[: len(shown)] == shown


# The tools' tutorial has a test of its own.
@pytest.mark.parametrize("page", [p.stem for p in PAGES[1:] if "```sh" in p.read_text() and p.stem != "cats"])
def test_a_guides_commands_run(tmp_path, demo, page, monkeypatch):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))
    (tmp_path / "demo").symlink_to(demo)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.S)
    commands = [shlex.split(line, comments=True) for block in blocks for line in block.replace("\\\n", "").splitlines()]
    done = [making.cain(*words[1:], cwd=tmp_path) for words in commands]
    assert [(run.args[3:], run.stderr) for run in done if run.returncode] == [] != done
