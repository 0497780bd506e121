"""A local tool's package as bytes, for the nodes that do not have its folder."""

import hashlib
import io
import zipfile
from pathlib import Path

from cain._errors import BadInput
from cain._settings import settings
from cain._store import store

_MOST = 50 * 10**6


def packed(folder: Path) -> tuple[str, bytes]:
    """Its location, which changes with its content, and the archive."""
    inside = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    files = [path for path in inside if not any(part.startswith(".") or part == "__pycache__" for part in path.parts)]
    if sum((folder / path).stat().st_size for path in files) > _MOST:
        raise BadInput(
            f"{folder} holds more than 50 MB, too much to share through the database; install it on each node"
        )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for path in files:
            archive.writestr(
                zipfile.ZipInfo(f"{folder.name}/{path}"), (folder / path).read_bytes(), zipfile.ZIP_DEFLATED
            )
    return f"{folder.name}@{hashlib.sha256(data.getvalue()).hexdigest()[:16]}", data.getvalue()


def unpacked(data: bytes) -> Path:
    """The folder that holds the package."""
    folder = settings().home / "cats" / (digest := hashlib.sha256(data).hexdigest()[:16])
    with store().workspace.lock(digest), store().workspace.folder() as scratch:
        if not folder.exists():
            zipfile.ZipFile(io.BytesIO(data)).extractall(scratch / digest)
            folder.parent.mkdir(exist_ok=True)
            (scratch / digest).rename(folder)
    return folder
