import re

import making
import numpy as np
import pytest
from lxml import etree
from making import ROOT, VILLAGE, saved, village
from PIL import Image
from rdflib import Graph

import cain
from cain._semantics.learning import read_classes

CLASSES = "id,name\n0,void\n1,sky\n2,field\n3,roof\n4,wall\n5,cloud\n6,pond\n"


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))
    saved(tmp_path / "village.ttl", VILLAGE)
    village()[0].resize((640, 480), Image.NEAREST).save("a.png")
    return tmp_path


def run(line):
    return making.cain(*line.split())


def test_a_domain_is_learned_from_masks_and_labels_a_new_picture(here):
    for folder in ("images", "labels"):
        (here / folder).mkdir()
    for seed in range(4):
        picture, ids = village(30 + 50 * seed, 70 + 5 * seed, seed + 1)
        picture.save(f"images/{seed}.jpg")
        Image.fromarray(ids).save(f"labels/{seed}.png")
    saved(here / "classes.csv", CLASSES)
    saved(here / "base.ttl", re.sub(r".*(dominantColor|core:weight).*", "", VILLAGE))
    learn = "domain learn --images images --labels labels --classes classes.csv --base base.ttl -o learned.ttl"
    assert "no region shows pond" in run(learn).stderr
    assert run("label a.png --domain learned.ttl --masks m --overlay o.png --why").stdout.count("is one house") == 1
    assert (np.asarray(Image.open("m/a.png"))[::2, ::2] == village()[1]).mean() > 0.97
    assert Image.open("o.png").height > 480
    assert any(rule["relation"] == "above" for rule in making.cain_json("domain", "show", "learned.ttl")["rules"])
    Image.new("L", (320, 240), 9).save("labels/0.png")
    assert "0.png has the id 9" in run(learn).stderr


def test_a_domain_is_taught_with_boxes(here):
    for concept, box in (
        ("sky", "300,0,300,200"),
        ("field", "0,240,300,200"),
        ("roof", "390,230,180,70 --parent part"),
    ):
        assert run(f"domain teach mine.ttl {concept} a.png --region {box}").returncode == 0
    picture, truth = village(40, 90, 3)
    picture.save("b.png")
    found = cain.label("b.png", "mine.ttl")
    ids = found.ids()
    assert [(ids[truth == n] == n).mean() > 0.9 for n in (1, 2, 3)] == [True] * 3
    assert found.areas()["part"] == found.areas()["roof"]


def test_labels_are_written_as_mpeg7_and_rdf_and_steer_a_crop(here):
    found = cain.label("a.png", "village.ttl")
    etree.XMLSchema(file=ROOT / "schemas/mpeg7.xsd").assertValid(etree.fromstring(found.to_mpeg7().encode()))
    parts = Graph().parse(data=found.to_turtle()).query("""SELECT ?part {
        ?r <urn:cain:structure:1#depicts> <urn:example:village#house> .
        ?r <urn:cain:core:1#hasPart>/<urn:cain:structure:1#depicts> ?part }""")  # fmt: skip
    assert sorted(row[0].fragment for row in parts) == ["roof", "wall"]
    strip = {"width": 100, "height": 200, "fit": "cover"}
    for knowledge in ({"domain": "village.ttl"}, {"description": saved(here / "d.xml", found.to_mpeg7())}):
        x, _, width, _ = cain.plan("a.png", focus="building", **strip, **knowledge).output.crop
        assert x < 392 < 568 < x + width
    with pytest.raises(cain.BadInput, match="has no concept 'hose'"):
        cain.plan("a.png", focus="hose", domain="village.ttl", **strip)


def test_a_video_is_labelled_at_steps(here):
    making.ffmpeg("-loop 1 -i a.png -t 2.2 -r 10 -pix_fmt yuv420p -crf 10", here / "v.mp4")
    (found,) = making.cain_json(*["label", "v.mp4", "--domain", "village.ttl", "--masks", "m", "--overlay", "o.mp4"])
    assert [moment["time"] for moment in found["moments"]] == [0, 1, 2]
    assert sorted(path.name for path in (here / "m/v").iterdir()) == ["00000.png", "00010.png", "00020.png"]
    assert found["areas"]["house"] == pytest.approx(0.074, abs=0.01)
    assert len(making.frames("o.mp4")) == 3


def test_stored_labels_are_found_from_the_command_line(here):
    assert run("domain add village.ttl").stdout == "Added village\n"
    run("label a.png --domain village --store")
    assert "a.png" in run("search --concept building --domain village").stdout
    assert making.cain("sparql", "ASK { ?r mso:depicts :cloud }", "--domain", "village").stdout == "yes\n"
    run("domain remove village")
    assert "the domains are outdoor" in run("label a.png --domain village").stderr


def test_the_built_in_domain_works_at_once_and_credits_its_data(here):
    assert sum(region["area"] for region in cain.label("a.png").to_dict()["moments"][0]["regions"]) == pytest.approx(
        1, abs=0.01
    )
    assert "Microsoft Research" in run("domain show outdoor").stdout


@pytest.mark.parametrize(
    "text", ['\ufeffName;ID\r\n"Blue, sky";1\r\n\r\nvoid;0', '1,"blue, sky"', "id\tname\r1\tblue, sky \r"]
)
def test_classes_are_read_as_spreadsheets_save_them(tmp_path, text):
    assert read_classes(saved(tmp_path / "c.csv", text)) == {1: "blue, sky"}
    with pytest.raises(cain.BadInput, match="line 9"):
        read_classes(saved(tmp_path / "c.csv", CLASSES + "6,lake"))
