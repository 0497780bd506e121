import pytest
from making import H264, VISUAL, capabilities, ued

from cain import BadInput
from cain._devices import built_in, devices
from cain._documents.capabilities import read_capabilities
from cain._documents.ued import read_ued
from cain._formats.terms import formats_of

PHONE = ued({"Image": ["image/jpeg"], "Video": [f"{H264}.2.9"]}, (320, 240), 2, 500_000)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('horizontal="320"', 'horizontal="wide"', ["line 11", "Resolution", "horizontal", "positiveInteger"]),
        (' vertical="240"', "", ["line 11", "Resolution", "vertical", "required"]),
        ("<Resolution", "<Resolutio", ["line 11", "Resolutio'", "Expected is one of", "Resolution"]),
        ("DisplaysType", "ScreensType", ["line 9", "TerminalCapability", "ScreensType", "DisplaysType"]),
        ("maxCapacity", "speed", ["NetworkCharacteristic", "speed", "maxCapacity"]),
        ('maxCapacity="500000"', 'maxCapacity="0"', ["NetworkCharacteristic", "bits a second"]),
        ("</Display>", "", ["line 12", "not well-formed"]),
        ("DIA-NS", "other", ["line 3", "not a usage environment"]),
    ],
)
def test_an_invalid_document_gets_the_line_the_element_and_what_was_expected(old, new, words):
    with pytest.raises(BadInput) as error:
        read_ued(PHONE.replace(old, new).encode(), "phone.xml")
    assert [word for word in ["phone.xml", *words] if word not in str(error.value)] == [], error.value


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (">scale<", ">zoom<", ["line 6", "Operations", "zoom", "scale"]),
        ('<To kind="image" formats="png"', '<To kind="image" formats="psd"', ["line 5", "psd", "jpeg"]),
        ('<To kind="image"', '<To kind="video"', ["line 5", "png cannot hold video"]),
        (' cost="1"', "", ["line 3", "cost"]),
    ],
)
def test_so_does_an_invalid_capability_file(old, new, words):
    with pytest.raises(BadInput) as error:
        read_capabilities(capabilities("tool").replace(old, new).encode(), "c.xml", bool)
    assert [word for word in words if word not in str(error.value)] == [], error.value


def test_what_is_read_but_not_used_is_named():
    user = '<UserCharacteristic xsi:type="VisualImpairmentType"><Blindness eyeSide="left"/></UserCharacteristic>'
    network = """<NetworkCharacteristic xsi:type="NetworkConditionType">
      <AvailableBandwidth average="9000"/><Delay packetOneWay="9"/></NetworkCharacteristic>"""
    context = read_ued(ued({"Video": ["urn:other:1"]}, (9, 9, 'gamma="2.2"'), None, network, user).encode(), "u")
    names = {unmet.property for unmet in context.unhonoured}
    assert names == {"Format", "VisualImpairment", "DisplayCapability/@gamma", "Delay"}
    assert context.bandwidth.value == 9000


def test_terms_aliases_and_mime_types_name_the_same_format():
    alias = f'<DescriptionMetadata><ClassificationSchemeAlias alias="V" href="{VISUAL}"/></DescriptionMetadata>'
    texts = [ued({"Image": [name]}) for name in (f"{VISUAL}:4", "image/jpeg", "urn:mpeg:mpeg7:cs:FileFormatCS:2001:1")]
    texts.append(ued({"Image": [":V:4"]}).replace("<Description ", alias + "<Description "))
    assert [list(read_ued(text.encode(), "u").decoders) for text in texts] == [["jpeg"]] * 4
    assert formats_of(f"{H264}.4.10")[0][1:4] == ("h264", "high", 3.1)


@pytest.mark.parametrize("name", devices())
def test_each_built_in_device_is_read_in_full(name):
    assert built_in(name).decoders
    assert built_in(name).unhonoured == ()
