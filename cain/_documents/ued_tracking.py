"""Keep account of what was taken from a usage environment, so that the rest can be named."""

from collections.abc import Iterator
from typing import Any

from cain._documents.xml import Element, attribute, children, local, text_of, type_of
from cain._model.report import Unmet

# Elements that only group others: what lies inside them is named, not they.
_GROUPS = {"Description", "UsageEnvironmentProperty", "User", "Terminal", "Network", "NaturalEnvironment"}


class Reading:
    def __init__(self, root: Element, name: str) -> None:
        self.root, self.name = root, name
        self._whole: set[Element] = set()
        self._entered: set[Element] = set()
        self._attributes: set[tuple[Element, str]] = set()
        self._skipped: list[Unmet] = []
        self._aliases = {}
        for metadata in children(root, "DescriptionMetadata"):
            self.use(metadata)
            for alias in metadata:
                self._aliases[alias.attrib["alias"].strip().lower()] = alias.attrib["href"].strip()

    def use(self, element: Element, whole: bool = True) -> None:
        (self._whole if whole else self._entered).add(element)
        self._entered.update(element.iterancestors())

    def get(self, element: Element, name: str) -> str | None:
        self.use(element, whole=False)
        self._attributes.add((element, name.lower()))
        return attribute(element, name)

    def flag(self, element: Element, name: str) -> bool | None:
        value = self.get(element, name)
        return None if value is None else value in ("true", "1")

    def text(self, element: Element) -> str:
        self.use(element)
        return text_of(element) or ""

    def term(self, element: Element) -> str:
        """The term's reference, with any `:alias:` written out."""
        self.use(element)
        reference = attribute(element, "href") or ""
        alias, _, term = reference[1:].partition(":")
        scheme = self._aliases.get(alias.lower()) if reference.startswith(":") else None
        return f"{scheme}:{term}" if scheme else reference

    def skip(self, part: str, wanted: Any, why: str) -> None:
        self._skipped.append(Unmet(part, wanted, why))

    def unused(self) -> tuple[Unmet, ...]:
        return tuple(dict.fromkeys([*self._skipped, *self._unused(self.root)]))

    def _unused(self, parent: Element) -> Iterator[Unmet]:
        for element in parent:
            if element in self._whole:
                continue
            title = type_of(element).removesuffix("Type") or local(element)
            why = "read from the usage environment, but not used"
            if element not in self._entered and local(element) not in _GROUPS:
                yield Unmet(title, None, why)
                continue
            for key, value in element.items():
                if "}" not in key and key != "id" and (element, key.lower()) not in self._attributes:
                    yield Unmet(f"{title}/@{key}", value.strip(), why)
            yield from self._unused(element)
