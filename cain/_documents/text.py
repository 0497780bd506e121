"""The one place where a document's bytes become text."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from cain._errors import BadInput, TooLarge, from_os_error
from cain._settings import settings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_document(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(settings().max_document_bytes + 1)
    except OSError as error:
        raise from_os_error(error, f"read {path}") from None


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if re.match(rb"(\0[^\0]){2}|([^\0]\0){2}", data):
        return ["utf-16-le" if data[0] else "utf-16-be"]
    # Editors re-save a file and leave its declaration, and text that is valid UTF-8 is UTF-8.
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*['\"]([\w.-]+)", data)
    name = declared[1].decode() if declared else "utf-8"
    return ["utf-8", *([] if name.lower().startswith("utf") else [name]), "cp1252", "latin-1"]


def decode(data: bytes, name: str) -> str:
    limit = settings().max_document_bytes
    if len(data) > limit:
        raise TooLarge(f"{name} is too many bytes for a document", limit, "max_document_bytes")
    return text_from(data, name)


def text_from(data: bytes, name: str) -> str:
    for encoding in _encodings(data):
        try:
            return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeError:
            continue
        except LookupError:
            raise BadInput(f"{name} declares the unknown encoding {encoding}") from None
    raise BadInput(f"{name} is not valid {encoding.removesuffix('-sig').upper()} text")


def syntax_of(head: bytes) -> str | None:
    """Whether a file that begins so is `xml` or `json`."""
    start = head[:512].decode(_encodings(head[:512])[0], "ignore").lstrip().lstrip("\ufeff")
    return "xml" if re.match(r"<[?!A-Za-z]", start) else "json" if re.match(r'\{\s*["}]', start) else None


def too_deep(name: str) -> TooLarge:
    return TooLarge(f"{name} is nested too deeply", settings().max_document_depth, "max_document_depth")


def parse_json(data: bytes, name: str) -> dict[str, Any]:
    """A JSON object with its keys in lower case, and white space trimmed."""

    def tidy(value: Any, depth: int) -> Any:
        if depth > settings().max_document_depth:
            raise too_deep(name)
        if isinstance(value, dict):
            return {key.strip().lower(): tidy(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [tidy(item, depth + 1) for item in value]
        return value.strip() if isinstance(value, str) else value

    try:
        document = tidy(json.loads(decode(data, name)), 1)
    except RecursionError:
        raise too_deep(name) from None
    except json.JSONDecodeError as error:
        raise BadInput(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except ValueError:
        raise BadInput(f"{name} holds a number that is too long") from None
    if not isinstance(document, dict):
        raise BadInput(f"{name} is not a JSON object")
    return document
