"""Every container and codec that CAIN knows by name, with its own limits."""

from typing import NamedTuple

RAW = "raw"  # decoded pictures, frames and samples, which pass between tools in memory
OBJECTS = "objects"  # three video streams that a tool must compose: background, objects and mask


class Codec(NamedTuple):
    name: str
    title: str
    part: str  # picture, video, audio or subtitle
    aliases: str = ""
    lossless: bool = False
    # Pictures and video.
    density: float = 1.0  # pictures: bits a pixel at low quality; video: bits needed relative to H.264
    max_side: int = 2**31
    multiple: int = 1
    sizes: tuple[tuple[int, int], ...] = ()
    frame_rates: tuple[float, ...] = ()
    max_frame_rate: float = 1000
    alpha: bool = False
    animated: bool = False
    palette: bool = False
    grey: bool = False  # its header can say that a picture is grey
    profiles: tuple[tuple[str, ...], ...] = ()  # each profile, then the others that its decoder takes
    # Sound.
    max_channels: int = 8
    sample_rates: tuple[int, ...] = ()
    bit_rates: tuple[int, ...] = ()  # in kbit/s; where there are two sets, those for 32 kHz and up
    low_bit_rates: tuple[int, ...] = ()
    least: int = 0  # bit/s
    ample: int = 0  # bit/s a channel, beyond which little is gained
    packet: int = 1024  # samples
    # Subtitles.
    text: bool = False


class Container(NamedTuple):
    name: str
    title: str
    mime: str
    extensions: str  # the usual one first
    visual: tuple[str, ...] = ()  # the customary codec first
    audio: tuple[str, ...] = ()
    subtitles: tuple[str, ...] = ()
    aliases: str = ""
    audio_mime: str = ""
    audio_extensions: str = ""
    muxer: str = ""  # ffmpeg's name
    indexed: bool = False  # has an index, which may stand at its end
    cover: bool = False
    overhead: tuple[int, int, float] = (0, 0, 0.0)  # bytes a stream, bytes a packet, share of the rest

    def mime_for(self, kind: str) -> str:
        return self.audio_mime if kind == "audio" and self.audio_mime else self.mime

    def extension_for(self, kind: str) -> str:
        return (self.audio_extensions if kind == "audio" and self.audio_extensions else self.extensions).split()[0]

    def holds(self, kind: str) -> bool:
        if self.name == RAW:
            return kind != "text"
        if kind in ("audio", "text"):
            return bool(self.audio) if kind == "audio" else self.mime.startswith("text/")
        first = codec_named(self.visual[0]) if self.visual else None
        if not first or kind == "video":
            return bool(first and first.part == "video")
        return first.part == "picture" and (kind == "image" or first.animated)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split()))


def _profiles(*rows: str) -> tuple[tuple[str, ...], ...]:
    return tuple(map(_words, rows))


_BROADCAST = (24000 / 1001, 24.0, 25.0, 30000 / 1001, 30.0, 50.0, 60000 / 1001, 60.0)
_CIF = ((128, 96), (176, 144), (352, 288), (704, 576), (1408, 1152))
_LOW_MPEG = _numbers("8 16 24 32 40 48 56 64 80 96 112 128 144 160")
_H264 = "constrained-baseline main high"

# fmt: off
CODECS = {codec.name: codec for codec in (
    Codec(RAW, "raw", "video", lossless=True, density=200, alpha=True, animated=True, palette=True,
          grey=True, max_channels=64),
    Codec("jpeg", "JPEG", "picture", density=0.4, max_side=65500, grey=True),
    Codec("png", "PNG", "picture", lossless=True, density=4, alpha=True, animated=True, palette=True, grey=True),
    Codec("webp", "WebP", "picture", density=0.28, max_side=16383, alpha=True, animated=True),
    Codec("avif", "AVIF", "picture", density=0.2, max_side=16384, alpha=True, animated=True),
    Codec("gif", "GIF", "picture", lossless=True, density=4.5, max_side=65535, alpha=True, animated=True,
          palette=True, grey=True),
    Codec("tiff", "TIFF", "picture", lossless=True, density=6, alpha=True, palette=True, grey=True),
    Codec("bmp", "BMP", "picture", lossless=True, density=24, palette=True, grey=True),
    Codec("ppm", "PPM", "picture", lossless=True, density=24, grey=True),
    Codec("jpeg2000", "JPEG 2000", "picture", "jpeg-2000", density=0.3, alpha=True, grey=True),
    Codec("heic", "HEIC", "picture", density=0.22, alpha=True),
    Codec("pcx", "PCX", "picture", lossless=True, density=20, max_side=65535, grey=True),
    Codec("qoi", "QOI", "picture", lossless=True, density=12, alpha=True),
    Codec("h264", "H.264", "video", "avc avc1 x264 video/h264", max_side=16384, multiple=2, profiles=_profiles(
        "constrained-baseline", "baseline constrained-baseline", "main constrained-baseline",
        "extended baseline constrained-baseline", "high constrained-baseline main", f"high-10 {_H264}",
        f"high-422 high-10 {_H264}", f"high-444 high-422 high-10 {_H264}")),
    Codec("hevc", "HEVC", "video", "h265 x265 video/h265 video/hevc", density=0.7, max_side=16384, multiple=2,
          profiles=_profiles("main", "main-10 main")),
    Codec("av1", "AV1", "video", "av01 video/av1", density=0.6, max_side=16384, multiple=2,
          profiles=_profiles("main", "high main", "professional high main")),
    Codec("vp9", "VP9", "video", "video/vp9", density=0.75, max_side=16384, multiple=2,
          profiles=_profiles("0", "1 0", "2 0", "3 2 1 0")),
    Codec("vp8", "VP8", "video", "vpx video/vp8", density=1.2, max_side=16383, multiple=2),
    Codec("mpeg4", "MPEG-4 Visual", "video", "xvid divx mpeg4-part2 video/mp4v-es", density=1.8, max_side=8190,
          multiple=2, profiles=_profiles("simple", "advanced-simple simple")),
    Codec("mpeg2", "MPEG-2 Video", "video", "mpeg2video h262", density=2.3, max_side=4094, multiple=2,
          frame_rates=_BROADCAST, profiles=_profiles("simple", "main simple", "high main simple", "422 main simple")),
    Codec("mpeg1", "MPEG-1 Video", "video", "mpeg1video", density=2.4, max_side=4094, multiple=2,
          frame_rates=_BROADCAST),
    Codec("h263", "H.263", "video", "video/h263", density=2.2, sizes=_CIF, max_frame_rate=30000 / 1001),
    Codec("h261", "H.261", "video", "video/h261", density=3, sizes=_CIF[1:3], max_frame_rate=30000 / 1001),
    Codec("vc1", "VC-1", "video", "video/vc1", density=1.3, multiple=2),
    Codec("vvc", "VVC", "video", "h266 video/h266", density=0.5, multiple=2),
    Codec("avs3", "AVS3", "video", density=0.6, multiple=2),
    Codec("theora", "Theora", "video", density=1.8, multiple=2),
    Codec("mjpeg", "Motion JPEG", "video", "video/jpeg", density=10),
    Codec("prores", "ProRes", "video", density=30),
    Codec("yuv", "uncompressed video", "video", "rawvideo", lossless=True, density=200, multiple=2),
    Codec("aac", "AAC", "audio", "aac-latm mp4a", least=12_000, ample=64_000,
          sample_rates=_numbers("8000 11025 12000 16000 22050 24000 32000 44100 48000 64000 88200 96000"),
          profiles=_profiles("lc", "main lc", "he-aac lc", "he-aacv2 he-aac lc")),
    Codec("opus", "Opus", "audio", "audio/opus", least=6_000, ample=48_000, sample_rates=(48000,), packet=960),
    Codec("vorbis", "Vorbis", "audio", "audio/vorbis", least=12_000, ample=64_000,
          sample_rates=_numbers("8000 11025 16000 22050 32000 44100 48000")),
    Codec("mp3", "MP3", "audio", "mp3float", least=8_000, ample=96_000, max_channels=2, packet=1152,
          sample_rates=_numbers("16000 22050 24000 32000 44100 48000"), low_bit_rates=_LOW_MPEG,
          bit_rates=_numbers("32 40 48 56 64 80 96 112 128 160 192 224 256 320")),
    Codec("mp2", "MP2", "audio", "mp2float audio/mpa", least=16_000, ample=96_000, max_channels=2, packet=1152,
          sample_rates=_numbers("16000 22050 24000 32000 44100 48000"), low_bit_rates=_LOW_MPEG,
          bit_rates=_numbers("32 48 56 64 96 112 128 160 192 224 256 320 384")),
    Codec("mp1", "MP1", "audio", "mp1float", ample=192_000, max_channels=2),
    Codec("amr-nb", "AMR-NB", "audio", "amrnb", least=5_200, ample=12_800, max_channels=1, sample_rates=(8000,),
          packet=160),
    Codec("ac3", "AC-3", "audio", "audio/ac3", least=32_000, ample=96_000, max_channels=6, packet=1536,
          sample_rates=(32000, 44100, 48000),
          bit_rates=_numbers("32 40 48 56 64 80 96 112 128 160 192 224 256 320 384 448 512 576 640")),
    Codec("eac3", "E-AC-3", "audio", "ec-3 audio/eac3", ample=64_000),
    Codec("ac4", "AC-4", "audio", ample=48_000),
    Codec("dts", "DTS", "audio", "dca audio/vnd.dts", ample=256_000),
    Codec("truehd", "TrueHD", "audio", "mlp", lossless=True),
    Codec("flac", "FLAC", "audio", lossless=True, density=0.6, packet=4608),
    Codec("alac", "ALAC", "audio", lossless=True, density=0.6),
    Codec("pcm", "linear PCM", "audio", "lpcm wav pcm-s16le pcm-s24le pcm-s32le pcm-u8 pcm-f32le audio/l16",
          lossless=True, max_channels=64),
    Codec("mov-text", "3GPP timed text", "subtitle", "tx3g", text=True),
    Codec("srt", "SubRip", "subtitle", "subrip application/x-subrip", text=True),
    Codec("ass", "SubStation Alpha", "subtitle", "ssa", text=True),
    Codec("webvtt", "WebVTT", "subtitle", text=True),
    Codec("pgs", "Blu-ray subtitles", "subtitle", "pgssub hdmv-pgs-subtitle"),
    Codec("dvdsub", "DVD subtitles", "subtitle", "dvd-subtitle"),
    Codec("dvbsub", "DVB subtitles", "subtitle", "dvb-subtitle"),
)}

_ISO = (700, 14, 0.0)
CONTAINERS = {container.name: container for container in (
    Container(RAW, "raw", "application/x-cain-raw", "raw", (RAW,), (RAW,)),
    Container("jpeg", "JPEG", "image/jpeg", "jpg jpeg jpe jfif", ("jpeg",), aliases="image/jpg image/pjpeg"),
    Container("png", "PNG", "image/png", "png apng", ("png",), aliases="image/apng"),
    Container("gif", "GIF", "image/gif", "gif", ("gif",)),
    Container("webp", "WebP", "image/webp", "webp", ("webp",)),
    Container("avif", "AVIF", "image/avif", "avif", ("avif",)),
    Container("tiff", "TIFF", "image/tiff", "tif tiff", ("tiff",)),
    Container("bmp", "BMP", "image/bmp", "bmp", ("bmp",), aliases="image/x-ms-bmp"),
    Container("ppm", "PPM", "image/x-portable-pixmap", "ppm pnm pgm", ("ppm",), aliases="image/x-portable-anymap"),
    Container("jp2", "JPEG 2000", "image/jp2", "jp2", ("jpeg2000",)),
    Container("j2k", "JPEG 2000 codestream", "image/j2c", "j2k j2c jpc", ("jpeg2000",)),
    Container("heic", "HEIC", "image/heic", "heic heif", ("heic",), aliases="image/heif"),
    Container("pcx", "PCX", "image/vnd.zbrush.pcx", "pcx", ("pcx",), aliases="image/x-pcx"),
    Container("qoi", "QOI", "image/qoi", "qoi", ("qoi",)),
    Container("mp4", "MP4", "video/mp4", "mp4 m4v", _words("h264 hevc av1 vp9 mpeg4 mpeg2 mpeg1 vvc"),
              _words("aac mp3 opus flac ac3 eac3 alac dts"), ("mov-text",), "fmp4 application/mp4 audio/x-m4a",
              "audio/mp4", "m4a m4b", "mp4", indexed=True, cover=True, overhead=_ISO),
    Container("webm", "WebM", "video/webm", "webm", _words("vp9 av1 vp8"), _words("opus vorbis"), ("webvtt",),
              "", "audio/webm", "weba webma", "webm", overhead=(500, 7, 0.0)),
    Container(OBJECTS, "Matroska with object streams", "video/x-matroska", "mkv", ("h264",), ("aac",),
              muxer="matroska", overhead=(1500, 21, 0.0)),
    Container("mkv", "Matroska", "video/x-matroska", "mkv",
              _words("h264 hevc av1 vp9 vp8 mpeg4 mpeg2 mpeg1 h263 vc1 theora mjpeg prores"),
              _words("aac opus vorbis mp3 mp2 flac pcm ac3 eac3 dts truehd alac"),
              _words("srt ass webvtt pgs dvdsub dvbsub"), "matroska video/matroska", "audio/x-matroska", "mka",
              "matroska", overhead=(500, 7, 0.0)),
    Container("mov", "QuickTime", "video/quicktime", "mov qt", _words("h264 hevc mpeg4 mpeg2 h263 mjpeg prores"),
              _words("aac mp3 pcm ac3 eac3 alac"), ("mov-text",), muxer="mov", indexed=True, overhead=_ISO),
    Container("3gp", "3GP", "video/3gpp", "3gp 3gpp", _words("h264 mpeg4 h263"), _words("aac amr-nb"),
              ("mov-text",), "", "audio/3gpp", muxer="3gp", indexed=True, overhead=_ISO),
    Container("mpeg-ps", "MPEG-PS", "video/mpeg", "mpg mpeg vob", _words("mpeg2 mpeg1"), _words("mp2 mp3 ac3"),
              aliases="ps video/mp2p", muxer="vob", overhead=(2048, 0, 0.02)),
    Container("mpeg-ts", "MPEG-TS", "video/mp2t", "ts m2ts mts", _words("h264 hevc mpeg2 mpeg1 mpeg4"),
              _words("aac mp2 mp3 ac3 eac3 opus dts"), ("dvbsub",), muxer="mpegts", overhead=(564, 90, 0.04)),
    Container("avi", "AVI", "video/x-msvideo", "avi", _words("mpeg4 h264 mpeg2 mpeg1 h263 mjpeg"),
              _words("mp3 mp2 pcm ac3"), aliases="video/avi", muxer="avi", overhead=(5000, 25, 0.0)),
    Container("y4m", "Y4M", "video/x-yuv4mpeg", "y4m", ("yuv",), aliases="yuv4mpegpipe", muxer="yuv4mpegpipe",
              overhead=(100, 6, 0.0)),
    Container("mp3", "MP3", "audio/mpeg", "mp3", (), ("mp3",), aliases="audio/mp3", muxer="mp3", cover=True,
              overhead=(600, 0, 0.0)),
    Container("ogg", "Ogg", "video/ogg", "ogv", ("theora",), _words("vorbis opus flac"), (), "application/ogg",
              "audio/ogg", "ogg oga opus", "ogg", overhead=(600, 2, 0.01)),
    Container("flac", "FLAC", "audio/flac", "flac", (), ("flac",), aliases="audio/x-flac", muxer="flac",
              cover=True, overhead=(200, 0, 0.0)),
    Container("wav", "WAV", "audio/wav", "wav", (), ("pcm",), aliases="wave audio/x-wav audio/wave audio/vnd.wave",
              muxer="wav", overhead=(120, 0, 0.0)),
    Container("amr", "AMR", "audio/amr", "amr", (), ("amr-nb",), muxer="amr", overhead=(6, 0, 0.0)),
    Container("adts", "AAC (ADTS)", "audio/aac", "aac", (), ("aac",), muxer="adts", overhead=(0, 7, 0.0)),
    Container("asf", "ASF", "video/x-ms-asf", "wmv asf", ("vc1",), ("wmav2",), (), "video/x-ms-wmv",
              "audio/x-ms-wma", "wma", "asf"),
    Container("flv", "Flash video", "video/x-flv", "flv", ("h264",), _words("aac mp3"), muxer="flv"),
    Container("text", "plain text", "text/plain", "txt"),
    Container("vtt", "WebVTT", "text/vtt", "vtt", subtitles=("webvtt",)),
)}
# fmt: on


def container_named(name: str) -> Container:
    """ffmpeg reads more than the table lists; such a container is known by its name alone."""
    return CONTAINERS.get(name) or Container(name, name, "application/octet-stream", name, muxer=name)


def codec_named(name: str) -> Codec:
    return CODECS.get(name) or Codec(name, name, "unknown", density=1.5)


def profiles_within(codec: str, profile: str) -> tuple[str, ...]:
    """The profiles that a decoder of this one plays."""
    return next((row for row in codec_named(codec).profiles if row[0] == profile), (profile,))
