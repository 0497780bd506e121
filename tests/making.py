"""Make media and documents for tests, and decode results without the product's help."""

import json
import subprocess
import sys
from pathlib import Path

import av
import imageio_ffmpeg
import numpy as np
from PIL import Image, ImageDraw, ImageFilter

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "cain"]
VISUAL = "urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001"
AUDIO = "urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001"
H264 = "urn:dvb:metadata:cs:VideoCodecCS:2022:1"
CORNERS = [[220, 30, 30], [30, 200, 30], [30, 30, 220], [230, 230, 40]]


def cain(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


def cain_json(*arguments):
    done = cain(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def ffmpeg(*arguments):
    """Text arguments are split at spaces; paths and lists are not."""
    words = [w for a in arguments for w in (a.split() if isinstance(a, str) else a if isinstance(a, list) else [a])]
    done = subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *map(str, words)], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return arguments[-1]


def quarters(width=120, height=80):
    """Red, green, blue and yellow, in reading order."""
    return Image.fromarray(np.array(CORNERS, np.uint8).reshape(2, 2, 3)).resize((width, height), Image.NEAREST)


def corners(image):
    pixels = np.asarray(image.convert("RGB"), int)
    height, width = pixels.shape[:2]
    return np.array([pixels[y * height // 4, x * width // 4] for y in (1, 3) for x in (1, 3)])


def is_upright(image, tolerance=25):
    return np.abs(corners(image) - CORNERS).max() <= tolerance


def photo(width=1200, height=900, seed=0):
    """Detail at every scale, so that it compresses as a photograph does."""
    chance, total = np.random.default_rng(seed), 0
    for side in (4, 12, 40, 120, 400):
        noise = Image.fromarray(chance.integers(0, 256, (side, side, 3), np.uint8))
        total = total + (np.asarray(noise.resize((width, height), Image.BICUBIC), float) - 128) * 1.1 / side**0.3
    return Image.fromarray((total + 128).clip(0, 255).astype(np.uint8))


def scene(width=900, height=400, subject=None):
    """A calm field, perhaps with a speckled red subject in a box."""
    picture = Image.blend(photo(width, height), Image.new("RGB", (width, height), (70, 120, 90)), 0.8)
    if subject:
        mask = Image.new("L", subject[2:])
        ImageDraw.Draw(mask).ellipse((0, 0, *subject[2:]), 255)
        picture.paste(Image.blend(photo(*subject[2:], 1), Image.new("RGB", mask.size, "red"), 0.6), subject[:2], mask)
    return picture


def with_face(picture, box, skin=(224, 172, 140)):
    """A shaded drawing of a face, which a detector takes for one."""
    face = Image.new("RGBA", (200, 260), (*skin, 0))
    pen = ImageDraw.Draw(face)

    def shade(share):
        return tuple(min(255, round(part * share)) for part in skin)

    for step in range(30):
        pen.ellipse((2 * step, 2 * step, 200 - 2 * step, 260 - 2 * step), shade(0.8 + step / 140))
    pen.chord((0, 0, 200, 200), 205, 335, (30, 20, 15))
    for x in (62, 138):
        pen.ellipse((x - 26, 92, x + 26, 126), shade(0.72))
        pen.ellipse((x - 18, 103, x + 18, 119), (225, 220, 215))
        pen.ellipse((x - 9, 102, x + 9, 120), (25, 15, 10))
        pen.arc((x - 28, 82, x + 28, 110), 200, 340, (30, 20, 15), 7)
    pen.line((100, 115, 100, 158), shade(1.12), 12)
    pen.ellipse((80, 160, 120, 173), shade(0.55))
    pen.ellipse((64, 192, 136, 214), (shade(0.8)[0], *shade(0.5)[1:]))
    pen.line((64, 202, 136, 202), shade(0.25), 4)
    face = face.filter(ImageFilter.GaussianBlur(2.5)).resize(box[2:], Image.LANCZOS)
    picture.paste(face, box[:2], face)
    return picture


def overlap(one, other):
    """Of two boxes: what they share, over what they cover."""
    shared = np.prod(
        [max(0, min(one[n] + one[n + 2], other[n] + other[n + 2]) - max(one[n], other[n])) for n in (0, 1)]
    )
    return shared / (one[2] * one[3] + other[2] * other[3] - shared)


def clip(path, seconds=2, size="320x180", options="", sound=True):
    inputs = f"-f lavfi -i testsrc2=s={size}:r=25:d={seconds},noise=alls=12:allf=t"
    inputs += f" -f lavfi -i sine=440:r=48000:d={seconds} -ac 2" * sound
    return ffmpeg(inputs, "-preset veryfast" if path.suffix in (".mp4", ".mkv") else "", options, path)


def frames(path):
    with av.open(str(path)) as media:
        return list(media.decode(video=0))


def samples(path):
    """Mono at 48 kHz, and the time of the first."""
    with av.open(str(path)) as media:
        mixer, decoded = av.AudioResampler("flt", "mono", 48000), list(media.decode(audio=0))
        values = [mono.to_ndarray()[0] for frame in decoded for mono in mixer.resample(frame)]
        return np.concatenate(values), decoded[0].time


def pitch(path):
    values = samples(path)[0]
    return np.abs(np.fft.rfft(values)).argmax() * 48000 / len(values)


def facts(path):
    with av.open(str(path)) as media:
        video = next((s.codec_context for s in media.streams.video), None)
        audio = [s.codec_context for s in media.streams.audio]
        return {
            "seconds": media.duration / 1e6,
            "rate": Path(path).stat().st_size * 8e6 / media.duration,
            "video": video and video.codec.canonical_name,
            "size": video and (video.width, video.height),
            "profile": video and (video.profile, video.level),
            "audio": [(a.codec.canonical_name, a.channels, a.sample_rate) for a in audio],
            "subtitles": [s.codec_context.codec.canonical_name for s in media.streams.subtitles],
            "tags": {key.lower(): value for key, value in media.metadata.items()},
        }


def packets(path, kind="video"):
    with av.open(str(path)) as media:
        return [bytes(packet) for packet in media.demux(**{kind: 0}) if packet.size]


def ued(decoders=None, display=None, audio=None, network=None, user="", mode="", inside=""):
    """`decoders` maps Image, Video, Audio or Transport to terms or to Format elements."""
    terminal = ""
    if decoders:
        lists = ""
        for kind, terms in decoders.items():
            formats = "".join(t if t.startswith("<") else f'<Format href="{t}"/>' for t in terms)
            lists += f'<Decoding xsi:type="{kind}CapabilitiesType">{formats}</Decoding>\n'
        terminal += f'<TerminalCapability xsi:type="CodecCapabilitiesType">{lists}</TerminalCapability>\n'
    if display:
        terminal += f"""<TerminalCapability xsi:type="DisplaysType"><Display>
          <DisplayCapability xsi:type="DisplayCapabilityType" {" ".join(display[2:])}>
          <Mode {mode}><Resolution horizontal="{display[0]}" vertical="{display[1]}"/></Mode>{inside}
          </DisplayCapability></Display></TerminalCapability>\n"""
    if audio is not None:
        terminal += f"""<TerminalCapability xsi:type="AudioOutputsType"><AudioOutput><AudioOutputCapability
          xsi:type="AudioOutputCapabilitiesType" numChannels="{audio}"/></AudioOutput></TerminalCapability>\n"""
    if isinstance(network, int):
        network = f'<NetworkCharacteristic xsi:type="NetworkCapabilityType" maxCapacity="{network}"/>'
    parts = (("User", user), ("Terminal", terminal), ("Network", network))
    properties = "".join(
        f'<UsageEnvironmentProperty xsi:type="{name}sType"><{name}>\n{body}</{name}></UsageEnvironmentProperty>\n'
        for name, body in parts
        if body
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<DIA xmlns="urn:mpeg:mpeg21:2003:01-DIA-NS" xmlns:m="urn:mpeg:mpeg7:schema:2001"
     xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<Description xsi:type="UsageEnvironmentType">\n{properties}</Description></DIA>"""


def preferences(inside):
    return f"""<UserCharacteristic xsi:type="UsagePreferencesType"><UsagePreferences>
      <m:FilteringAndSearchPreferences>{inside}</m:FilteringAndSearchPreferences>
      </UsagePreferences></UserCharacteristic>"""


def capabilities(name, reads="png", writes="png", operations="scale", cost=1, kinds=("image", "image"), more=""):
    return f"""<CAT xmlns="urn:cain:capabilities:1" name="{name}" version="1" category="transcoder">
  <Summary>For a test.</Summary>
  <Adaptation cost="{cost}">
    <From kinds="{kinds[0]}" formats="{reads}"/>
    <To kind="{kinds[1]}" formats="{writes}"/>
    <Operations>{operations}</Operations>
  </Adaptation>{more}
</CAT>"""


def saved(path, text):
    path.write_text(text, "utf-8")
    return path


VILLAGE = """@prefix : <urn:example:village#> .
@prefix core: <urn:cain:core:1#> .
@prefix vdo: <urn:cain:visual:1#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
: a core:Domain .
:sky rdfs:subClassOf core:Concept ; core:id 1 .
:field rdfs:subClassOf core:Concept ; core:id 2 .
:building rdfs:subClassOf core:Concept .
:roof rdfs:subClassOf core:Concept ; core:id 3 .
:wall rdfs:subClassOf core:Concept ; core:id 4 .
:cloud rdfs:subClassOf core:Concept ; core:id 5 .
:house rdfs:subClassOf :building ; core:mostAspect 2.5 .
[] a :sky ; vdo:dominantColor "#5a96e6" .
[] a :field ; vdo:dominantColor "#46963c" .
[] a :roof ; vdo:dominantColor "#be2820" .
[] a :wall ; vdo:dominantColor "#f0f0f0" .
[] a :cloud ; vdo:dominantColor "#f0f0f0" .
[] core:subject :wall ; core:relation core:below ; core:object :roof ; core:weight 0.8 .
[] core:subject :wall ; core:relation core:adjacent ; core:object :wall ; core:weight 0.3 .
[] core:subject :cloud ; core:relation core:adjacent ; core:object :sky ; core:weight 0.3 .
[] core:subject :cloud ; core:relation core:adjacent ; core:object :cloud ; core:weight 0.3 .
[] core:whole :house ; core:subject :roof ; core:relation core:above ; core:object :wall .
"""


def village(left=200, width=80, seed=0):
    """A picture and its ids: a cloud as white as the wall of a house."""
    ids = Image.new("L", (320, 240), 1)
    pen = ImageDraw.Draw(ids)
    pen.rectangle((0, 110, 320, 240), 2)
    pen.rectangle((left, 150, left + width, 200), 4)
    pen.polygon([(left - 4, 149), (left + width // 2, 115), (left + width + 4, 149)], 3)
    pen.ellipse((30 + 9 * seed, 20, 110 + 9 * seed, 55), 5)
    colours = np.array([(0, 0, 0), (90, 150, 230), (70, 150, 60), (190, 40, 32), (240, 240, 240), (240, 240, 240)])
    pixels = colours[np.asarray(ids)] + np.random.default_rng(seed).normal(0, 3, (240, 320, 3))
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8)), np.asarray(ids)


def walker(number, pan=0):
    """The box of the object in a frame of `chase`."""
    return 24 + (3 if pan else 4) * number, 80, 64, 80


def chase(path, options="-crf 20", pan=0, count=48, sound=False):
    """352x240 at 24 frames a second: an object crosses a scene, which the camera may pan over."""
    scenery, thing = photo(352 + 48 * 6, 240), photo(200, 200, 1).crop((0, 0, 64, 80))
    with (raw := path.with_suffix(".rgb")).open("wb") as file:
        for number in range(count):
            frame = scenery.crop((pan * number, 0, pan * number + 352, 240))
            frame.paste(thing, walker(number, pan)[:2])
            file.write(frame.tobytes())
    tone = f"-f lavfi -i sine=440:r=48000:d={count / 24}" * sound
    return ffmpeg("-f rawvideo -pix_fmt rgb24 -s 352x240 -r 24 -i", raw, tone, "-pix_fmt yuv420p", options, path)


def film(path, options="-crf 22 -preset veryfast"):
    """Four shots of two seconds, red, green, blue and red again, each with its own pitch. The third is still."""
    with (raw := path.with_suffix(".rgb")).open("wb") as file:
        for seed, colour, pace in ((0, "red", 3), (1, "lime", 2), (2, "blue", 0), (0, "red", 3)):
            scenery = Image.blend(photo(480, 180, seed), Image.new("RGB", (480, 180), colour), 0.35)
            file.writelines(scenery.crop((pace * n, 0, pace * n + 320, 180)).tobytes() for n in range(50))
    tones = "-f lavfi -i", ["aevalsrc=0.3*sin(2*PI*t*(400+200*floor(t/2))):s=48000:d=8"]
    return ffmpeg("-f rawvideo -pix_fmt rgb24 -s 320x180 -r 25 -i", raw, *tones, "-pix_fmt yuv420p", options, path)


def hue(image):
    """0, 1 or 2, for the strongest of red, green and blue."""
    return int(np.asarray(image.convert("RGB")).mean((0, 1)).argmax())
