"""Unpack labelled pictures that came as one ZIP file."""

import zipfile
import zlib
from pathlib import Path

from cain._errors import BadInput, TooLarge
from cain._settings import settings


def unpack(archive: Path) -> tuple[Path, Path, Path]:
    """Beside it. Gives the folders `images` and `labels`, and `classes.csv`, wherever they lie together."""
    folder, limit = archive.with_name(f"{archive.name}-unpacked"), settings().max_upload_bytes
    try:
        with zipfile.ZipFile(archive) as opened:
            if sum(entry.file_size for entry in opened.infolist()) > min(limit, 100 * archive.stat().st_size):
                raise TooLarge(
                    "the archive unpacks to too many bytes, or to over 100 times its size", limit, "max_upload_bytes"
                )
            opened.extractall(folder)  # which keeps every name within the folder
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, NotADirectoryError, FileExistsError) as error:
        raise BadInput(f"{archive.name} cannot be unpacked as ZIP: {error}") from None
    for classes in sorted(folder.rglob("classes.csv")):
        if (classes.parent / "images").is_dir() and (classes.parent / "labels").is_dir():
            return classes.parent / "images", classes.parent / "labels", classes
    raise BadInput(f"{archive.name} does not hold images/, labels/ and classes.csv together")
