import pytest
from lxml import etree
from making import ROOT

import cain
from cain._documents.scheme import write_scheme
from cain._formats.table import CODECS, CONTAINERS, RAW
from cain._formats.terms import codec_term, container_term, formats_of


def test_the_published_scheme_is_the_format_tables():
    assert (ROOT / "schemas/FormatCS.xml").read_text() == write_scheme()


def test_every_format_is_found_again_by_its_term():
    for name in CONTAINERS.keys() - {RAW}:
        assert formats_of(container_term(name))[0].containers == (name,)
    for name in CODECS.keys() - {RAW}:
        (meaning,) = formats_of(codec_term(name))
        assert name == (meaning.codec or CONTAINERS[meaning.containers[0]].visual[0])


@pytest.mark.parametrize("source", ["photo", "clip", "song"])
def test_descriptions_are_valid(source, request):
    document = etree.fromstring(cain.describe(request.getfixturevalue(source)).to_mpeg7().encode())
    schema = etree.XMLSchema(etree.parse(ROOT / "schemas/mpeg7.xsd"))
    assert schema.validate(document), schema.error_log
