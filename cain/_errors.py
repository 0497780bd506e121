"""The error family that the command line and HTTP both render."""

import errno


class CainError(Exception):
    """Something failed, and the message says why in one line."""

    _exit_code = 1
    _status = 500
    _title = "Adaptation failed"

    def __init__(self, message: str) -> None:
        # File names and tools' messages may hold line breaks and terminal escapes.
        super().__init__(printable(message))

    @property
    def _problem(self) -> dict[str, object]:
        return {"type": "about:blank", "title": self._title, "status": self._status, "detail": str(self)}


class BadInput(CainError):
    """The media, a document or an option is wrong."""

    _exit_code = 2
    _status = 400
    _title = "Bad input"


class NothingFits(CainError):
    """No registered tool can make a version within the limits."""

    _exit_code = 3
    _status = 422
    _title = "Nothing fits"


class TooLarge(BadInput):
    """The input is past a limit that a setting holds."""

    _status = 413
    _title = "Too large"

    def __init__(self, what: str, limit: int, setting: str) -> None:
        super().__init__(f"{what}; the limit is {limit:,} (CAIN_{setting.upper()})")


class ToolFailed(CainError):
    """A CAT failed, hung, or made something other than it declared."""


class DiskFull(CainError):
    _status = 507
    _title = "Disk full"


class NotFound(BadInput):
    _status = 404
    _title = "Not found"

    def __init__(self, what: str, name: str) -> None:
        super().__init__(f"there is no {what} {name[:80]!r}")


class Conflict(BadInput):
    _status = 409
    _title = "Conflict"


class Forbidden(BadInput):
    _status = 403
    _title = "Forbidden"


class Upstream(CainError):
    """Another server failed us."""

    _status = 502
    _title = "Bad gateway"


class Unavailable(CainError):
    """The same request may succeed later."""

    _status = 503
    _title = "Unavailable"


class QueueFull(Unavailable):
    _status = 429
    _title = "Queue full"


class Cancelled(Unavailable):
    _title = "Cancelled"


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text).strip()


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def from_os_error(error: OSError, doing: str) -> CainError:
    """A full disk is ours to report as such; a missing or forbidden path is the user's input."""
    message = f"cannot {doing}: {error.strerror or error}"
    return DiskFull(f"{message} (the disk is full)") if is_disk_full(error) else BadInput(message)
