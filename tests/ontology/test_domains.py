from contextlib import suppress

import pytest
from cain.ontology import DomainError, read_domain
from hypothesis import given
from hypothesis import strategies as st
from making import VILLAGE
from rdflib import Graph


def test_turtle_and_rdf_xml_say_the_same():
    turtle = read_domain(VILLAGE)
    for text in (Graph().parse(data=VILLAGE).serialize(format="xml"), turtle.to_turtle()):
        other = read_domain(text)
        assert (other.name, other.concepts, other._rules) == ("village", turtle.concepts, turtle._rules)
        assert len(other._prototypes) == 5
    assert turtle.concept("House").kinds == {"house", "building"}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("core:id 2 .", "core:id 2 ; ; ,", "line 7: not valid Turtle"),
        (":field rdfs", "nope:field rdfs", "line 7: not valid Turtle: Prefix"),
        ("core:id 2", "core:id 1", "concept sky: the id 1 is taken"),
        ("core:id 2", 'core:id "two"', "concept field: id is 'two'"),
        ("core:mostAspect", "core:mostAspekt", "house: mostAspekt is no term of the vocabulary; is it mostAspect"),
        ('"#be2820"', '"31 4 4"', "concept roof: dominantColor"),
        ('"#be2820"', '"31 4 4 NaN"', "concept roof: dominantColor"),
        ('a :roof ; vdo:dominantColor "#be2820"', "a :roof", "concept roof: a prototype has no descriptor"),
        ("a :roof", "a :rooof", "rooof: a prototype must be an instance of one concept"),
        (":building rdfs:subClassOf", ":building rdfs:subClassOf :house ,", "concept building is a subclass of itself"),
        ("core:whole :house", "core:whole :hut", "a rule of roof: its whole hut is no concept"),
        ("core:below", "core:id", "a rule of wall: expected a relation"),
        ("; core:weight 0.8", "", "a rule of wall: expected either a weight or a whole"),
        ("a core:Domain", 'a core:Domain ; core:network "AAAA"', "network cannot be read"),
        (": a core:Domain .", "", "expected one core:Domain"),
        ("core:1#", "core:2#", "a later release"),
    ],
)
def test_a_fault_names_its_line_or_concept(old, new, complaint):
    with pytest.raises(DomainError, match=complaint):
        read_domain(VILLAGE.replace(old, new, 1))


def test_rdf_xml_reads_no_file_and_names_its_faulty_line(tmp_path):
    (tmp_path / "secret").write_text("hidden")
    text = f"""<?xml version="1.0"?>
    <!DOCTYPE rdf:RDF [<!ENTITY s SYSTEM "{(tmp_path / "secret").as_uri()}">]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://www.w3.org/2000/01/rdf-schema#">
    <Domain xmlns="urn:cain:core:1#" rdf:about="urn:x"><s:comment>a&s;</s:comment></Domain></rdf:RDF>"""
    assert read_domain(text).about == "a"
    with pytest.raises(DomainError, match="line 4"):
        read_domain(text.replace("</Domain>", ""))


@given(st.integers(0, len(VILLAGE)), st.integers(0, 30), st.text(' :;.,"[]<>#@^\\\n-19ea', max_size=4))
def test_a_damaged_domain_is_read_or_refused_in_words(at, length, inserted):
    with suppress(DomainError):
        assert read_domain(VILLAGE[:at] + inserted + VILLAGE[at + length :]).name is not None
