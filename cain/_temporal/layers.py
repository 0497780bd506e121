"""Which frames of an H.264 stream no other refers to, and a gBSD that says so."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from cain._gbsd import writing
from cain._model.media import Media
from cain._probe.timed import open_timed


def layer_of(packet: bytes, extradata: bytes | None) -> int:
    """1 if it holds only slices with a nal_ref_idc of 0 and their notes, and otherwise 0."""
    if extradata and extradata[0] == 1:
        size, at, heads = (extradata[4] & 3) + 1, 0, []
        while at + size < len(packet):
            heads.append(packet[at + size])
            at += size + int.from_bytes(packet[at : at + size])
    else:
        heads = [head[0] for head in re.findall(rb"\0\0\x01(.)", packet, re.S)]
    return int(1 in heads and not any(head & 0x60 for head in heads))


def describe_frames(frames: Iterable[tuple[int, int, int]], name: str) -> Iterator[str]:
    """From each access unit's start, length and layer."""
    units = (writing.span(":H264:AccessUnit", start, length, f"layer{layer}") for start, length, layer in frames)
    return writing.document(units, "H264", "urn:cain:gbsd:h264:1", name)


def frames_of(path: Path) -> Iterator[tuple[int, int, int]]:
    """Of a bare stream, whose packets follow each other."""
    with open_timed(path) as container:
        start = 0
        for packet in (packet for packet in container.demux(video=0) if packet.size):
            yield start, packet.size, layer_of(bytes(packet), None)
            start += packet.size


def thinned_media(path: Path, media: Media) -> Media | None:
    """The source without them, if what is left moves evenly."""
    assert media.visual and media.visual.frame_rate
    times, count, dropped = [], 0, 0
    with open_timed(path) as container:
        stream = container.streams[media.visual.index]
        for packet in (packet for packet in container.demux(stream) if packet.size):
            layer, count = layer_of(bytes(packet), stream.codec_context.extradata), count + 1
            if packet.pts is None or not packet.time_base:
                return None
            times += [] if layer else [float(packet.pts * packet.time_base)]
            dropped += layer * packet.size
    gaps = sorted(b - a for a, b in pairwise(sorted(times)))
    if not gaps or not dropped or gaps[-1] > 1.2 * (usual := gaps[len(gaps) // 2]) or not media.bytes:
        return None
    rate, saved = (
        media.visual.frame_rate / max(1, round(usual * media.visual.frame_rate)),
        8 * dropped / (media.duration or 1),
    )
    visual = replace(
        media.visual,
        frame_rate=rate,
        frames=len(times),
        bit_rate=media.visual.bit_rate and round(media.visual.bit_rate - saved),
    )
    indexed = None if media.index_first is None else True
    return replace(media, visual=visual, bytes=media.bytes - dropped, index_first=indexed, cover=None, other_streams=0)
