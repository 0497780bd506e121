"""Drop a temporal layer: describe the frames, transform the description, and wrap what it lists anew."""

from collections.abc import Callable
from pathlib import Path

import av
from lxml import etree

from cain._documents.xml import SCHEMAS
from cain._formats.table import container_named
from cain._gbsd.to_bin import to_bin
from cain._gbsd.transforming import applied
from cain._model.media import Media
from cain._probe.timed import open_timed, tags_of
from cain._temporal.layers import describe_frames, layer_of


def thin(source: Path, media: Media, output: Path, scratch: Path, progress: Callable[[float], None]) -> None:
    assert media.visual
    index, frames, facts = media.visual.index, [], container_named(media.format)
    with open_timed(source) as given, (scratch / "frames").open("w+b") as stream, (scratch / "kept").open("wb") as kept:
        for packet in (packet for packet in given.demux(given.streams[index]) if packet.size):
            frames.append(
                (
                    stream.tell(),
                    stream.write(data := bytes(packet)),
                    layer_of(data, packet.stream.codec_context.extradata),
                )
            )
            progress(0)
        stream.flush()
        description = etree.fromstring("".join(describe_frames(frames, "frames")).encode())
        result = applied(etree.parse(SCHEMAS / "temporal.xslt").getroot(), "temporal.xslt", description, {})
        to_bin(result, stream, kept, "the description")
    starts, units = {int(unit.get("start", 0)) for unit in result.iter("{*}gBSDUnit")}, iter(frames)
    options = {"movflags": "+faststart"} if facts.indexed else {}
    with (
        open_timed(source) as given,
        av.open(output, "w", facts.muxer, options) as made,
        (scratch / "kept").open("rb") as bits,
    ):
        made.metadata.update(tags_of(source, True))
        wanted = [
            given.streams[n] for n in (index, *(a.index for a in media.audio), *(s.index for s in media.subtitles))
        ]
        copies = {old.index: made.add_stream_from_template(old, opaque=True) for old in wanted}
        for old in wanted:
            copies[old.index].metadata.update(old.metadata)
        for packet in (packet for packet in given.demux(wanted) if packet.size):
            if packet.stream.index == index:
                if next(units)[0] not in starts:
                    continue
                first, packet = packet, av.Packet(bits.read(packet.size))
                packet.pts, packet.dts, packet.time_base, packet.is_keyframe = (
                    first.pts,
                    first.dts,
                    first.time_base,
                    first.is_keyframe,
                )
                packet.duration, packet.stream = 2 * (first.duration or 0), copies[index]
            else:
                packet.stream = copies[packet.stream.index]
            made.mux(packet)
            progress(0.5)
