import making
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cain
from cain._documents.xml import parse_xml
from cain._gbsd.to_bin import to_bin

NAMES = 'xmlns="urn:mpeg:mpeg21:2003:01-DIA-gBSD-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
RECORDS = "".join(f'<gBSDUnit start="{3 * n}" length="3" marker="{kind}"/>' for n, kind in enumerate("abab"))


def gbsd(units, attributes=""):
    return f"""<d:DIA xmlns:d="urn:mpeg:mpeg21:2003:01-DIA-NS" {NAMES}>
      <d:Description xsi:type="gBSDType" {attributes}>{units}</d:Description></d:DIA>"""


def value(kind, text, attributes=""):
    return f'<Parameter {attributes}><Value xsi:type="{kind}">{text}</Value></Parameter>'


def sheet(inside):
    return f"""<x:stylesheet version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform"
      xmlns:e="http://exslt.org/common" extension-element-prefixes="e">{inside}
      <x:template match="@* | *" priority="-9"><x:copy><x:apply-templates select="@* | node()"/></x:copy></x:template>
    </x:stylesheet>"""


@pytest.fixture
def run(tmp_path):
    def run(description, stylesheet=None, **params):
        source, given = (
            making.saved(tmp_path / "records", "onetwosixten"),
            making.saved(tmp_path / "d.xml", description),
        )
        stylesheet = stylesheet and making.saved(tmp_path / "s.xslt", stylesheet)
        cain.transform(source, tmp_path / "out", description=given, stylesheet=stylesheet, params=params)
        return (tmp_path / "out").read_bytes()

    return run


def test_a_format_of_the_users_own_is_cut_by_their_style_sheet(run):
    keep = '<x:param name="keep"/>'
    keep += '<x:template match="*[@marker]"><x:copy-of select="self::*[@marker = $keep]"/></x:template>'
    assert run(gbsd(RECORDS), sheet(keep), keep="b") == b"twoten"
    with pytest.raises(cain.BadInput, match="lists no bytes"):
        run(gbsd(RECORDS), sheet(keep), keep="b' or '1")
    with pytest.raises(cain.BadInput, match="no parameter 'kep'; it has keep"):
        run(gbsd(RECORDS), sheet(keep), kep="b")


def test_each_way_of_addressing_and_each_type_of_value(run):
    units = '<gBSDUnit start="3" length="6" addressMode="Offset"><gBSDUnit start="3" length="2"/></gBSDUnit>'
    units += '<gBSDUnit addressMode="Consecutive" length="3"/>'
    units += value("short", -2) + value("unsignedInt", 258, 'length="3"') + value("b4", 6) + value("b4", 1)
    units += value("hexBinary", "00ff") + value("base64Binary", "aGk=") + value("string", "é")
    assert run(gbsd(units)) == b"siten\xff\xfe\0\1\2a\0\xffhi" + "é".encode()


@settings(max_examples=60)
@given(st.binary(min_size=8, max_size=8), st.lists(st.tuples(st.integers(0, 32), st.integers(1, 32)), min_size=1))
def test_ranges_of_bits_are_joined(tmp_path_factory, data, ranges):
    (source := tmp_path_factory.getbasetemp() / "bits").write_bytes(data)
    text = gbsd("".join(f'<gBSDUnit start="{a}" length="{n}"/>' for a, n in ranges), 'addressUnit="bit"')
    with source.open("rb") as given, source.with_name("joined").open("wb") as made:
        to_bin(parse_xml(text.encode(), "d"), given, made, "d")
    bits = "".join(f"{int.from_bytes(data):064b}"[a : a + n] for a, n in ranges)
    assert "".join(f"{byte:08b}" for byte in source.with_name("joined").read_bytes()) == bits + "0" * (-len(bits) % 8)


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ('<gBSDUnit start="10" length="3"/>', "line 2.*ends past the source, which has 12 bytes"),
        ('<gBSDUnit start="-1" length="3"/>', "expected a whole number"),
        ("<gBSDUnit/>", "neither a length nor parts"),
        ("<Unit/>", "expected gBSDUnit or Parameter"),
        (value("unsignedByte", 256), "does not fit 8 bits"),
        (value("float", 1), "expected an integer type"),
        (
            '<gBSDUnit start="0" length="1" bitstreamURI="a"/><gBSDUnit start="0" length="1" bitstreamURI="b"/>',
            "second bitstream",
        ),
    ],
)
def test_a_faulty_description_is_refused_and_leaves_no_file(run, tmp_path, units, words):
    with pytest.raises(cain.BadInput, match=words):
        run(gbsd(RECORDS + units))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.xml", "records"]


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        ('<x:include href="{}/other.xml"/>', "may not read other files"),
        ("""<x:template match="/"><x:copy-of select="document('{}/other.xml')"/></x:template>""", "s.xslt"),
        ('<x:template match="/"><e:document href="{}/written"><a/></e:document></x:template>', "denied"),
        ('<x:template match="/" name="again"><x:call-template name="again"/></x:template>', "s.xslt"),
    ],
)
def test_a_style_sheet_reaches_no_file(run, tmp_path, inside, words):
    making.saved(tmp_path / "other.xml", gbsd(RECORDS))
    with pytest.raises(cain.BadInput, match=words):
        run(gbsd(RECORDS), sheet(inside.format(tmp_path)))
    assert not (tmp_path / "written").exists()


def test_a_style_sheet_that_does_not_end_is_stopped(run, monkeypatch):
    monkeypatch.setenv("CAIN_PICTURE_STEP_SECONDS", "1")
    endless = '<x:template match="/">' + '<x:for-each select="//*">' * 20 + "</x:for-each>" * 20 + "</x:template>"
    with pytest.raises(cain.BadInput, match="longer than 1 s"):
        run(gbsd(RECORDS), sheet(endless))
