"""Make, decode and audit JPEG 2000 streams without the product: glymur drives the OpenJPEG that Pillow ships."""

import ctypes
import os
import re
import struct
import tempfile
import warnings
from pathlib import Path
from unittest.mock import patch

import making
import numpy as np
from PIL import _imaging

with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, XDG_CONFIG_HOME=folder):
    Path(folder, "glymur").mkdir()
    Path(folder, "glymur/glymurrc").write_text(f"[library]\nopenjp2: {_imaging.__file__}\n")
    import glymur

LAYERED = {"cratios": [80, 30, 10], "numres": 4, "psizes": [(32, 32)] * 4, "cbsize": (16, 16)}


def encode(path, size=(200, 150), pixels=None, **options):
    pixels = np.asarray(making.photo(*size)) if pixels is None else pixels
    with warnings.catch_warnings(action="ignore"):  # its parser misreads offsets
        glymur.Jp2k(path, data=pixels, **(LAYERED | options))
    return path


def decode(path, reduce=0, layers=0):
    """Each component's samples. A warning from the decoder is a failure."""
    opj, complaints = glymur.lib.openjp2, []
    handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p)(lambda text, _: complaints.append(text))
    options, stream = opj.set_default_decoder_parameters(), opj.stream_create_default_file_stream(str(path), True)
    options.cp_reduce, options.cp_layer = reduce, layers
    codec = opj.create_decompress(opj.CODEC_J2K if path.read_bytes()[0] else opj.CODEC_JP2)
    opj.set_warning_handler(codec, handler)
    opj.setup_decoder(codec, options)
    opj.decode(codec, stream, image := opj.read_header(stream, codec))
    planes = [np.ctypeslib.as_array(c.data, (c.h, c.w)).copy() for c in image.contents.comps[: image.contents.numcomps]]
    opj.image_destroy(image), opj.destroy_codec(codec), opj.stream_destroy(stream)
    assert not [text for text in complaints if b"PTERM" not in text]
    return planes


def same(one, other):
    return len(one) == len(other) and all(np.array_equal(a, b) for a, b in zip(one, other, strict=True))


def segment(code, body):
    return struct.pack(">HH", code, len(body) + 2) + body


def split(data):
    """The main header's segments, and each tile-part as its tile, length, segments and data."""

    def header(at, last):
        found = []
        while data[at : at + 2] != last:
            code, length = struct.unpack_from(">HH", data, at)
            found.append((code, data[at + 4 : (at := at + 2 + length)]))
        return found, at

    main, at = header(data.index(b"\xff\x4f\xff\x51") + 2, b"\xff\x90")
    parts = []
    while data[at : at + 2] == b"\xff\x90":
        tile, length = struct.unpack_from(">HI", data, at + 4)
        own, start = header(at + 12, b"\xff\x93")
        parts.append((tile, length, own, data[start + 2 : (at := at + length)]))
    assert data[at : at + 2] == b"\xff\xd9"
    return main, parts


def packets_of(body):
    """Of a stream with SOP markers, which no packet can imitate."""
    return re.split(rb"(?=\xff\x91\x00\x04)", body)[1:]


def rebuilt(path, feature):
    """An LRCP stream of three layers with SOP and EPH, in a form that the encoder does not offer."""
    (main, parts), pieces, packed = split(path.read_bytes()), [], b""
    for tile, _, _, body in parts:
        packets = packets_of(body)
        if feature == "ends early":
            packets = packets[: len(packets) * 2 // 3]
        groups = [packets[:5], packets[5:]] if feature in ("tile-parts", "ppm") else [packets]
        pieces += [(number, tile, len(groups), group) for number, group in enumerate(groups)]
    stream = b""
    for number, tile, count, packets in sorted(pieces) if feature == "tile-parts" else pieces:
        own = b""
        if feature in ("ppm", "ppt"):
            ends = [packet.index(b"\xff\x92", 6) + 2 for packet in packets]
            headers = b"".join(packet[6:end] for packet, end in zip(packets, ends, strict=True))
            packets = [packet[:6] + packet[end:] for packet, end in zip(packets, ends, strict=True)]
            packed += len(headers).to_bytes(4) + headers
            own = (
                segment(0xFF61, b"\0" + headers[:9]) + segment(0xFF61, b"\1" + headers[9:]) if feature == "ppt" else b""
            )
        body = own + b"\xff\x93" + b"".join(packets)
        stream += segment(0xFF90, struct.pack(">HIBB", tile, 12 + len(body), number, count)) + body
    if feature == "ppm":
        main += [(0xFF60, b"\0" + packed[:9]), (0xFF60, b"\1" + packed[9:])]
    if feature == "poc":  # COD now names an order that the two volumes override
        main = [(code, body[:1] + b"\4" + body[2:] if code == 0xFF52 else body) for code, body in main]
        main.append((0xFF5F, struct.pack(">BBHBBB", 0, 0, 1, 33, 3, 0) + struct.pack(">BBHBBB", 0, 0, 3, 33, 3, 0)))
    path.write_bytes(b"\xff\x4f" + b"".join(segment(*item) for item in main) + stream + b"\xff\xd9")
    return path


def audit(path):
    """The headers that OpenJPEG does not check. Gives the codes of the segments that the stream has."""
    data = path.read_bytes()
    main, parts = split(data)
    segments = dict(main)
    right, bottom, left, top, width, height, x, y, components = struct.unpack_from(">8IH", segments[0xFF51], 2)
    assert [part[0] for part in parts] == list(range(-(-(right - x) // width) * -(-(bottom - y) // height)))
    cod, qcd = segments[0xFF52], segments[0xFF5C]
    assert len(cod) == 10 + (cod[0] & 1) * (cod[5] + 1)
    assert len(qcd) - 1 == {0: 3 * cod[5] + 1, 1: 2, 2: 6 * cod[5] + 2}[qcd[0] & 31]
    if 0xFF55 in segments:
        assert segments[0xFF55] == b"\0\x60" + b"".join(struct.pack(">HI", *part[:2]) for part in parts)
    for _, _, own, body in parts:
        packets = packets_of(body)
        assert [int.from_bytes(packet[4:6]) for packet in packets] == list(range(len(packets)))
        codes = re.findall(rb"[\x80-\xff]*[\0-\x7f]", b"".join(text[1:] for code, text in own if code == 0xFF58))
        lengths = [sum((byte & 127) << 7 * n for n, byte in enumerate(reversed(code))) for code in codes]
        assert not lengths or (lengths == list(map(len, packets)) if packets else sum(lengths) == len(body))
    if (at := data.find(b"ihdr", 0, 100)) > 0:
        assert struct.unpack_from(">IIH", data, at + 4) == (bottom - top, right - left, components)
    return {code for code, _ in main} | {code for part in parts for code, _ in part[2]}
