"""The one fact about an H.264 stream that device profiles ask for and PyAV does not give."""

import re

_WITH_CHROMA = {100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135}


def reference_frames(extradata: bytes) -> int | None:
    """max_num_ref_frames, from the first sequence parameter set."""
    match = re.search(rb"\0\0\x01[\x27\x47\x67]", extradata)
    start = 9 if extradata[:1] == b"\1" else match.end() if match else len(extradata)
    bits = iter("".join(f"{byte:08b}" for byte in extradata[start : start + 600].replace(b"\0\0\3", b"\0\0")))

    def take(count: int) -> int:
        return int("0" + "".join([next(bits) for _ in range(count)]), 2)

    def golomb() -> int:
        zeros = 0
        while not take(1):
            zeros += 1
        return (1 << zeros) - 1 + take(zeros)

    def skip(count: int) -> None:
        for _ in range(count):
            golomb()

    def skip_scaling_list(size: int) -> None:
        scale = 8
        for _ in range(size):
            code = golomb()
            scale = (scale + ((code + 1) // 2 if code % 2 else -code // 2)) % 256
            if not scale:
                return

    try:
        profile = take(24) >> 16
        skip(1)
        if profile in _WITH_CHROMA:
            chroma = golomb()
            take(chroma == 3)
            skip(2)
            if take(2) & 1:
                for number in range(12 if chroma == 3 else 8):
                    if take(1):
                        skip_scaling_list(16 if number < 6 else 64)
        skip(1)
        order = golomb()
        if order == 1:
            take(1)
            skip(2)
        skip(golomb() if order == 1 else order == 0)
        count = golomb()
    except StopIteration:
        return None
    return count if count <= 16 else None
