"""The metadata that a re-encoded picture carries over."""

from pathlib import Path

from PIL import Image

from cain._pictures.opening import DAMAGE, exif_of, open_picture

_CREDITS = {"artist": (0x013B, "Author", b"dc:creator"), "copyright": (0x8298, "Copyright", b"dc:rights")}
_IPTC = {"artist": 80, "copyright": 116}
# EXIF's first directory also holds a TIFF's own layout, which must not follow the pixels.
_DESCRIPTIVE = (0x010E, 0x010F, 0x0110, 0x0131, 0x0132, 0x013B, 0x8298)
_EXIF, _GPS = 0x8769, 0x8825
_STALE = (0xA001, 0xA002, 0xA003, 0xA005, 0x927C)  # colour space, size, and offsets into the old file


def credits_of(path: Path, container: str) -> dict[str, str]:
    """The artist and the copyright, from EXIF, PNG text, XMP or IPTC."""
    try:
        with open_picture(path, container) as image:
            found = {name: _credit(image, name) for name in _CREDITS}
    except DAMAGE:
        return {}
    return {name: text for name, text in found.items() if text}


def _credit(image: Image.Image, name: str) -> str:
    tag, key, element = _CREDITS[name]
    value = exif_of(image).get(tag) or image.info.get(key) or image.info.get(key.lower())
    if not value and isinstance(xmp := image.info.get("xmp"), bytes) and b"<" + element in xmp:
        from html import unescape

        item = xmp.partition(b"<" + element)[2].partition(b"</" + element)[0].partition(b"</rdf:li>")[0]
        value = unescape(item.rpartition(b">")[2].decode("utf-8", "replace"))
    if not value and "photoshop" in image.info:
        from PIL.IptcImagePlugin import getiptcinfo

        value = (getiptcinfo(image) or {}).get((2, _IPTC[name]))  # type: ignore[arg-type]
        value = value[0] if isinstance(value, list) else value
    if not value and name == "copyright" and image.format in ("GIF", "JPEG2000"):
        comment = image.info.get("comment", b"")
        value = comment.removeprefix(b"Copyright: ") if b"opyright" in comment or b"\xa9" in comment else None
    if not isinstance(value, str | bytes):
        return ""
    # EXIF is ASCII by its standard and UTF-8 in practice; Pillow reads it as Latin-1.
    try:
        value = (value if isinstance(value, bytes) else value.encode("latin-1")).decode()
    except UnicodeError:
        value = value.decode("latin-1") if isinstance(value, bytes) else value
    return value.replace("\0", " ").strip()[:2000]


def exif_for(credits: dict[str, str], source: tuple[Path, str] | None) -> bytes:
    """EXIF with the credits, and with all that still holds of a source's, if one is given."""
    exif = Image.Exif()
    if source:
        try:
            with open_picture(*source) as image:
                given = exif_of(image)
                exif.update({tag: given[tag] for tag in _DESCRIPTIVE if tag in given})
                for tag in (_EXIF, _GPS):
                    if table := {k: v for k, v in given.get_ifd(tag).items() if k not in _STALE}:
                        exif[tag] = table
            exif.tobytes()
        except DAMAGE:
            exif = Image.Exif()
    exif.update({_CREDITS[name][0]: text.encode() for name, text in credits.items() if name in _CREDITS})
    return exif.tobytes() if exif else b""
