import json
import re

import making
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import H264, capabilities, saved, ued
from PIL import Image

import cain
from cain import _quantities as quantities
from cain._documents.capabilities import read_capabilities
from cain._engine.inputs import read_description
from cain._engine.requests import read_context
from cain._registry import Tool, summary

UED = ued({"Image": ["image/jpeg"], "Video": [f"{H264}.2.9"]}, (320, 240, 'colorCapable="false"'), 2, 500_000)
UED = UED.replace("<Description", "<!-- Grüße --><Description")
FOREIGN = """<?xml version="1.0" encoding="UTF-8"?>
<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2001" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><!-- Grüße -->
<Description xsi:type="ContentEntityType"><MultimediaContent xsi:type="AudioVisualType"><AudioVisual>
<MediaTime><MediaDuration>PT01M2S5N10F</MediaDuration></MediaTime>
<MediaInformation><MediaProfile><MediaFormat><Content href="video"/><VisualCoding><Frame width="120" height="90"/>
</VisualCoding></MediaFormat></MediaProfile>
<MediaProfile master="true"><MediaFormat><Content href="video"/>
<FileFormat href="urn:private:7"><Name>Matroska</Name></FileFormat>
<VisualCoding><Format href="urn:private:50"><Name>AVC</Name><Term termID="50.2"><Name>AVC Main @ Level 3.1</Name></Term>
</Format><Pixel aspectRatio="1.333" bitsPer="24"/><Frame width="720" height="576" rate="25.000"/></VisualCoding>
<AudioCoding><Format href="urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001:3"><Term termID="3.2"/></Format>
<AudioChannels>2</AudioChannels></AudioCoding>
</MediaFormat></MediaProfile></MediaInformation></AudioVisual></MultimediaContent></Description></Mpeg7>"""
PROFILE = json.dumps({"Name": "Grüße", "DirectPlayProfiles": [{"Type": "Video", "Container": "mp4,mkv"}]}, indent=1,
                     ensure_ascii=False)  # fmt: skip
READERS = {
    "ued": (UED, lambda data: read_context(data, "d")),
    "mpeg7": (FOREIGN, lambda data: read_description(data, "d")),
    "capabilities": (
        capabilities("tool", "png jpeg", operations="scale crop").replace("For a test", "For a test<!-- ü -->"),
        lambda data: summary(Tool(read_capabilities(data, "d", bool), "", "", None))["adaptations"],
    ),
    "profile": (PROFILE, lambda data: read_context(data, "d")),
}
FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "declared latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "spaces": lambda text: re.sub(r'(?<!xmlns)(?<!xmlns:m)(?<!xsi)(=|: )"([^"]*)"', r'\1" \2 "', text).encode(),
    "prefix": lambda text: (
        re.sub(r"<(/?)(?=[A-Z])", r"<\1p:", text)
        .replace("xmlns=", "xmlns:p=")
        .replace('xsi:type="', 'xsi:type="p:')
        .encode()
    ),
    "upper case": lambda text: re.sub(r"xmlns\S*|xsi:|(\w)", lambda m: m[0].upper() if m[1] else m[0], text).encode(),
    "lower case": lambda text: text.lower().replace("xmlschema", "XMLSchema").encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("document", READERS)
def test_a_document_reads_the_same_however_it_was_saved(document, form):
    text, read = READERS[document]
    assert read(FORMS[form](text)) == read(text.encode())


@given(st.sampled_from(list(READERS)), st.data())
def test_a_damaged_document_is_read_or_refused_clearly(document, data):
    text, read = READERS[document]
    words = re.split(r'(["<>])', text)
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.sampled_from([n for n, word in enumerate(words) if word not in '"<>']))
        words[place] = data.draw(st.sampled_from(["", "0", "-1", "1e999", "NaN", "9" * 30, "x", ":a:b", "٣"]))
    try:
        assert read("".join(words).encode())
    except cain.BadInput as error:
        assert str(error).startswith("d")


def test_another_tools_description_is_read_leniently_and_written_strictly():
    media = read_description(FOREIGN.encode(), "d")
    visual = media.visual
    assert (media.format, media.duration, media.audio[0].codec) == ("mkv", 62.5, "mp2")
    assert (visual.codec, visual.profile, visual.level, visual.width, visual.bit_depth) == ("h264", "main", 3.1, 960, 8)
    assert read_description(media.to_mpeg7().encode(), "d") == media


def test_an_unknown_size_is_planned_as_fit_within(tmp_path):
    source = saved(tmp_path / "d.xml", FOREIGN.replace('width="720" height="576"', ""))
    report = cain.plan(source, device="feature-phone")
    assert (report.action, report.output.width, report.output.height) == ("adapt", 176, 144)


@pytest.mark.parametrize(
    ("parse", "texts", "value"),
    [
        (
            quantities.parse_rate,
            ["1500k", "1.5 Mbps", "1,5 Mbit/s", " 1.5M", "1,500,000", "187.5 kB/s", "1.5e6"],
            1.5e6,
        ),
        (quantities.parse_size, ["2MB", "2 mb", "2000k", "2_000_000", "2 000 000 bytes"], 2e6),
        (quantities.parse_size, ["2MiB", "2048 KiB"], 2**21),
        (quantities.parse_time, ["90", "1:30", "00:01:30.0", "1m30s", "1.5 min", "90000ms"], 90),
    ],
)
def test_amounts_are_read_as_people_type_them(parse, texts, value):
    assert [parse(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize("text", ["", "fast", "-1", "0", "1,500 MB", "2 parsecs", "nan", "1e99", "1.2.3"])
def test_other_amounts_are_refused(text):
    with pytest.raises(ValueError, match=r"expected|comma|large"):
        quantities.parse_size(text)


@given(st.integers(1, 10**6), st.sampled_from(["", "k", "K", "M"]), st.sampled_from(["", "bps", "bit/s", "b/s"]))
def test_any_rate_is_its_number_times_its_prefix(number, prefix, unit):
    assert quantities.parse_rate(f"{number} {prefix}{unit}") == number * {"": 1, "k": 1e3, "m": 1e6}[prefix.lower()]


def item(folder, *references):
    components = "".join(f'<Component><Resource mimeType="image/jpeg" ref="{r}"/></Component>' for r in references)
    return saved(folder / "item.xml", f'<DIDL xmlns="urn:mpeg:mpeg21:2002:02-DIDL-NS"><Item>{components}</Item></DIDL>')


@pytest.mark.parametrize(
    ("width", "variation", "action"),
    [(None, "1600", "original"), (500, "400", "original"), (1000, "1600", "adapt"), (40, "100", "adapt")],
)
def test_a_digital_items_nearest_variation_is_adapted_only_if_needed(tmp_path, out, width, variation, action):
    for side in (100, 400, 1600):
        making.photo(side, side).save(tmp_path / f"v {side}.jpg")
    report = cain.adapt(item(tmp_path, "v%20400.jpg", "v 1600.jpg", "./v 100.jpg"), out, width=width)
    assert (report.variation, report.action) == (f"v {variation}.jpg", action)
    assert Image.open(report.output.path).width == min(width or 1600, int(variation))


@pytest.mark.parametrize(
    "reference", ["../a.jpg", "%2e%2e/a.jpg", "link.jpg", "{}/a.jpg", "file://{}/a.jpg", "x://y/a.jpg"]
)
def test_a_digital_items_resources_must_lie_beside_it(tmp_path, reference):
    making.quarters().save(tmp_path / "a.jpg")
    (tmp_path / "item").mkdir()
    (tmp_path / "item/link.jpg").symlink_to(tmp_path / "a.jpg")
    with pytest.raises(cain.BadInput, match="does not lie beside"):
        cain.plan(item(tmp_path / "item", reference.format(tmp_path)))
