"""Tell glibc's allocator that pictures come and go."""

from contextlib import suppress

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -2, -3, -8


def keep_freed_memory() -> None:
    """Else each picture's buffers go back to the system, and the next pays for every page again."""
    import ctypes

    with suppress(AttributeError, OSError):  # another C library
        tune = ctypes.CDLL(None).mallopt
        for setting, value in ((_MMAP_THRESHOLD, 2**24), (_TRIM_THRESHOLD, 2**26), (_TOP_PAD, 2**22), (_ARENA_MAX, 1)):
            tune(setting, value)
