"""Parse XML without following any reference, and validate it with errors that a person can act on."""

import re
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lxml import etree

from cain import schemas
from cain._documents.text import decode, too_deep
from cain._errors import BadInput
from cain._settings import settings

Element = etree._Element
XSI = "http://www.w3.org/2001/XMLSchema-instance"
XSI_TYPE = f"{{{XSI}}}type"
SCHEMAS = Path(schemas.__file__).parent
_validating = threading.Lock()  # a schema has one error log, and libxml2 cannot build its first two at once


def parse_xml(data: bytes, name: str, namespace: str = "") -> Element:
    """`namespace` is the one expected, which may then be in any letter case."""
    text = decode(data, name)
    text = re.sub(re.escape(namespace), namespace, text, flags=re.IGNORECASE) if namespace else text
    if not text.strip():
        raise BadInput(f"{name} is empty")
    # The declaration goes, since the text is decoded; its line breaks stay, for line numbers.
    text = re.sub(r"^\s*<\?xml\s.*?\?>", lambda m: "\n" * m[0].count("\n"), text, count=1, flags=re.I | re.S)
    if re.search(r"<!ENTITY\s", re.sub(r"<!--.*?(-->|$)", "", text, flags=re.S)):
        raise BadInput(f"{name} declares entities, which are not allowed")
    parser = etree.XMLParser(
        resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        if "excessive depth" in error.msg.lower():
            raise too_deep(name) from None
        raise BadInput(f"{name}, line {error.lineno}: not well-formed XML: {error.msg}") from None
    for entity in root.iter(etree.Entity):
        raise BadInput(f"{name}, line {entity.sourceline}: the entity {entity.text} is not allowed")
    depth, limit = 0, settings().max_document_depth
    for event, _ in etree.iterwalk(root, events=("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > limit:
            raise too_deep(name)
    return root


def local(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def type_of(element: Element) -> str:
    return element.get(XSI_TYPE, "").strip().rpartition(":")[2]


def children(element: Element | None, *path: str) -> Iterator[Element]:
    """Descend by local names, in any namespace and letter case."""
    for child in () if element is None else element:
        if local(child).lower() == path[0].lower():
            yield from children(child, *path[1:]) if path[1:] else (child,)


def child(element: Element | None, *path: str) -> Element | None:
    return next(children(element, *path), None)


def attribute(element: Element | None, name: str) -> str | None:
    items = () if element is None else element.items()
    return next((value.strip() for key, value in items if key.lower() == name.lower()), None)


def text_of(element: Element | None) -> str | None:
    return None if element is None else " ".join((element.text or "").split()) or None


def fault(name: str, element: Element, message: str) -> BadInput:
    line = f", line {element.sourceline}" if element.sourceline else ""  # a style sheet's result has no lines
    return BadInput(f"{name}{line}: element {local(element)}: {message}")


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Append an element in its parent's namespace. `xsi_type` is xsi:type, and None is left out."""
    element = etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}")
    element.text = None if text is None else str(text)
    for key, value in attributes.items():
        if value is not None:
            word = str(value).lower() if isinstance(value, bool) else str(value)
            element.set(XSI_TYPE if key == "xsi_type" else key, word)
    return element


def new_document(namespace: str, tag: str) -> Element:
    return etree.Element(f"{{{namespace}}}{tag}", nsmap={None: namespace, "xsi": XSI})


def serialise(root: Element) -> str:
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'


@cache
def _schema(file: str) -> tuple[etree.XMLSchema, Element]:
    root = etree.fromstring((SCHEMAS / file).read_bytes())
    return etree.XMLSchema(root), root


def validate(root: Element, file: str, name: str) -> None:
    """Hold a document to one of our schemas, after mending its letter case."""
    with _validating:
        schema, definition = _schema(file)
        if schema.validate(root):
            return
        _mend_case(root, definition)
        if schema.validate(root):
            return
        error = schema.error_log[0]
    message = re.sub(r"\{[a-z]+:[^}]*\}|\[facet '\w+'\] ", "", error.message)
    if "xsi:type" in message or "is abstract" in message:
        if types := _types_for(definition, message.split("'")[1]):
            given = re.search(r"value '([^']*)'|definition '([^']*)'", message)
            found = f"xsi:type {given[1] or given[2]} does not belong here" if given else "xsi:type is missing"
            message = f"{message.partition(',' if given else ':')[0]}: {found}; expected one of {types}"
    elif match := re.match(r"Element '(\w+)', .* is not allowed", message):
        message += f" Expected one of {_attributes_of(definition, root, error.line, match[1])}."
    raise BadInput(f"{name}, line {error.line}: {message}")


def _declared(definition: Element, tag: str, key: str = "name") -> dict[str, str]:
    return {word.lower(): word for e in definition.iter(f"{{*}}{tag}") if (word := e.get(key))}


def _mend_case(root: Element, definition: Element) -> None:
    namespace = definition.get("targetNamespace", "")
    tags, keys = _declared(definition, "element"), _declared(definition, "attribute")
    types = _declared(definition, "complexType")
    words = _declared(definition, "enumeration", "value") | {"true": "true", "false": "false"}

    def mended(text: str) -> str:
        parts = text.lower().split()
        return " ".join(words[p] for p in parts) if parts and all(p in words for p in parts) else text.strip()

    for element in root.iter():
        if etree.QName(element).namespace != namespace:
            continue
        element.tag = f"{{{namespace}}}{tags.get(local(element).lower(), local(element))}"
        element.text = element.text and mended(element.text)
        for key, value in element.items():
            del element.attrib[key]
            if key.lower() == XSI_TYPE.lower():
                prefix, colon, word = value.strip().rpartition(":")
                element.set(XSI_TYPE, prefix + colon + types.get(word.lower(), word))
            else:
                own = key.lower() == "name"
                element.set(keys.get(key.lower(), key), value.strip().lower() if own else mended(value))


def _types_for(definition: Element, tag: str) -> str:
    bases = {e.get("type") for e in definition.iter("{*}element") if e.get("name") == tag}
    names = [
        kind.get("name", "")
        for kind in definition.iterchildren("{*}complexType")
        if not kind.get("abstract") and any(e.get("base") in bases for e in kind.iter("{*}extension"))
    ]
    return ", ".join(names)


def _attributes_of(definition: Element, root: Element, line: int, tag: str) -> str:
    given = next((type_of(e) for e in root.iter(f"{{*}}{tag}") if e.sourceline == line), "")
    declared = [e for e in definition.iter("{*}element") if e.get("name") == tag]
    wanted = {given} if given else {e.get("type", "").rpartition(":")[2] for e in declared}
    for _ in range(3):  # the bases and attribute groups, and theirs
        declared += [e for e in definition if e.get("name") in wanted and local(e) != "element"]
        links = [link for e in declared for link in e.iter("{*}extension", "{*}attributeGroup")]
        wanted = {link.get("base", link.get("ref", "")).rpartition(":")[2] for link in links}
    own = (a for e in declared for a in e.iter("{*}attribute") if next(a.iterancestors("{*}element"), e) is e)
    return ", ".join(dict.fromkeys(a.get("name", "") for a in own)) or "no attribute"
