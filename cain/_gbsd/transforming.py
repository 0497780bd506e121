"""Run a style sheet over a description. It is a program, so it runs confined, in a process of its own."""

import json
import resource
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from lxml import etree

from cain._documents.xml import Element, fault, parse_xml
from cain._errors import BadInput, CainError, from_os_error
from cain._gbsd.to_bin import to_bin
from cain._settings import settings

_XSL = "{http://www.w3.org/1999/XSL/Transform}"
_MEMORY = 8 * 2**30


def transform(source: Path, description: Path, sheet: Path | None, params: Mapping[str, str], output: Path) -> None:
    order = json.dumps([str(source), str(description), sheet and str(sheet), dict(params), str(output)])
    seconds = settings().picture_step_seconds
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__], input=order, capture_output=True, text=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise BadInput(f"the style sheet took longer than {seconds:g} s (CAIN_PICTURE_STEP_SECONDS)") from None
    if done.returncode:
        raise (BadInput if done.returncode == 2 else CainError)(done.stdout or "the style sheet ran out of memory")


def applied(sheet: Element, name: str, description: Element, params: Mapping[str, str]) -> Element:
    # Access control does not cover what is read while compiling.
    for element in sheet.iter(f"{_XSL}include", f"{_XSL}import"):
        raise fault(name, element, "a style sheet may not read other files")
    known = [element.get("name", "") for element in sheet.findall(f"{_XSL}param")]
    for key in params.keys() - known:
        raise BadInput(f"{name} has no parameter {key[:40]!r}; it has {', '.join(known) or 'none'}")
    try:
        run = etree.XSLT(sheet, access_control=etree.XSLTAccessControl.DENY_ALL)
        result = run(description.getroottree(), **{key: etree.XSLT.strparam(text) for key, text in params.items()})  # type: ignore[arg-type]
    except (etree.XSLTError, ValueError, TypeError) as error:
        log = [entry for entry in getattr(error, "error_log", ()) if entry.line > 0]
        raise BadInput(f"{name}{f', line {log[0].line}' if log else ''}: {error}") from None
    if (root := result.getroot()) is None:
        raise BadInput(f"{name} gives no XML document")
    return root


def _main() -> None:
    source, description, sheet, params, output = json.load(sys.stdin)
    hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY if hard < 0 else min(_MEMORY, hard), hard))
    name = Path(description).name
    try:
        try:
            root = parse_xml(Path(description).read_bytes(), name)
            if sheet:
                name = Path(sheet).name
                root, name = (
                    applied(parse_xml(Path(sheet).read_bytes(), name), name, root, params),
                    f"the result of {name}",
                )
            with open(source, "rb") as given, open(output, "wb") as made:
                to_bin(root, given, made, name)
        except OSError as error:
            raise from_os_error(error, "write the result") from None
        except RecursionError:
            raise BadInput(f"{name} is nested too deeply") from None
    except CainError as error:
        print(error)
        sys.exit(error._exit_code)


if __name__ == "__main__":
    _main()
