"""Small ICC profiles, built from their defining numbers."""

import struct

D50 = (0.9642, 1.0, 0.8249)
DISPLAY_P3 = ((0.5151, 0.2412, -0.0011), (0.2920, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841))
ADOBE_RGB = ((0.6097, 0.3111, 0.0195), (0.2053, 0.6257, 0.0609), (0.1492, 0.0632, 0.7446))


def _fixed(*values):
    return b"".join(struct.pack(">i", round(value * 65536)) for value in values)


def _profile(sort, space, connection, tags):
    tags |= {b"wtpt": b"XYZ \0\0\0\0" + _fixed(*D50)}
    table, body = struct.pack(">I", len(tags)), b""
    for name, data in tags.items():
        table += struct.pack(">4sII", name, 132 + 12 * len(tags) + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(">I4xI4s4s4s12x4s28x", 128 + len(table + body), 0x02100000, sort, space, connection, b"acsp")
    return (header + _fixed(*D50)).ljust(128, b"\0") + table + body


def _curve(gamma):
    return b"curv\0\0\0\0" + struct.pack(">IH", 1, round(gamma * 256))


def rgb(primaries, gamma=2.2):
    tags = {c + b"XYZ": b"XYZ \0\0\0\0" + _fixed(*p) for c, p in zip((b"r", b"g", b"b"), primaries, strict=True)}
    return _profile(b"mntr", b"RGB ", b"XYZ ", tags | {c + b"TRC": _curve(gamma) for c in (b"r", b"g", b"b")})


def grey(gamma):
    return _profile(b"mntr", b"GRAY", b"XYZ ", {b"kTRC": _curve(gamma)})


def cmyk_with_grey_cyan():
    """Cyan ink prints as middle grey, which no formula without the profile would give."""
    lightness = [255 if corner == 0 else 128 if corner == 8 else 0 for corner in range(16)]
    table = b"mft1\0\0\0\0\4\3\2\0" + _fixed(1, 0, 0, 0, 1, 0, 0, 0, 1) + bytes(range(256)) * 4
    table += b"".join(bytes((value, 128, 128)) for value in lightness) + bytes(range(256)) * 3
    return _profile(b"prtr", b"CMYK", b"Lab ", {b"A2B0": table, b"A2B1": table})
