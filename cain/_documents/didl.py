"""Read the variations of one piece of content from an MPEG-21 Digital Item."""

import os
from pathlib import Path
from urllib.parse import unquote, urlsplit

from cain._documents.xml import Element, attribute, children, fault, local


def variations(root: Element, path: Path) -> list[Path]:
    """The files that the item's components name, all within the document's own folder."""
    folder, found = Path(os.path.realpath(path.parent)), []
    items = [
        item for item in root.iter() if local(item).lower() == "item" and any(True for _ in children(item, "Component"))
    ]
    # Sub-items under one item are variations too; items side by side are different works.
    works = {
        next((a for a in reversed([item, *item.iterancestors()]) if local(a).lower() == "item"), item) for item in items
    }
    if len(works) > 1:
        raise fault(path.name, root, f"it holds {len(works)} items; expected the variations of one")
    for resource in (resource for item in items for resource in children(item, "Component", "Resource")):
        if not (reference := attribute(resource, "ref")):
            raise fault(path.name, resource, "expected a ref to a file beside the document")
        try:
            scheme, host, name, *_ = urlsplit(reference.replace("\\", "/"))
            file = Path(os.path.realpath(folder / unquote(name)))
        except ValueError:
            raise fault(path.name, resource, f"{reference[:80]!r} is not a file's name") from None
        if scheme not in ("", "file") or host or not file.is_relative_to(folder):
            raise fault(path.name, resource, f"{reference[:80]!r} does not lie beside the document")
        if not os.path.isfile(file):
            raise fault(path.name, resource, f"the file {reference[:80]!r} is missing")
        found.append(file)
    if not found:
        raise fault(path.name, root, "expected an Item with a Component that has a Resource")
    return list(dict.fromkeys(found))
