import io
import sqlite3
import zipfile
from urllib.parse import quote

import pytest
from making import VILLAGE, saved, village
from PIL import Image
from serving import other_server, serve, until
from werkzeug import Response

DOMAIN = ("village.ttl", VILLAGE.encode())


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server"), domain="village", sparql_seconds=4, processes=1) as server:
        assert server.post("/v1/domains", domain=DOMAIN).status == 201
        yield server


@pytest.fixture(scope="module")
def asset(server, tmp_path_factory):
    village()[0].save(path := tmp_path_factory.mktemp("media") / "a.png")
    return server.upload(path)


def sparql(server, query):
    return server.get(f"/v1/sparql?query={quote(query)}")


def test_an_upload_is_labelled_by_itself_and_found_by_a_parent_concept(server, asset, song):
    server.upload(song)
    with sqlite3.connect(server.home / "cain.sqlite") as connection:
        until(lambda: len(connection.execute("SELECT 1 FROM labels").fetchall()) == 2)
    found = server.post("/v1/search", concept="building").json
    assert ([hit["id"] for hit in found["results"]], found["unlabelled"]) == ([asset], 0)
    assert (
        server.get(f"/v1/assets/{asset}/labels").json
        == server.post("/v1/labels", media=("a.png", server.get(f"/v1/assets/{asset}/original").body)).json
    )
    assert b"mso:depicts" in server.get(f"/v1/assets/{asset}/labels", {"Accept": "text/turtle"}).body
    query = "SELECT ?m { ?m mso:hasRegion/mso:depicts/rdfs:subClassOf* :building }"
    assert [row["m"]["value"] for row in sparql(server, query).json["results"]["bindings"]] == [
        f"urn:cain:asset:{asset}"
    ]
    red, green, _ = server.get(f"/media/{asset}?width=30&height=60&fit=cover&focus=house").picture.getpixel((15, 34))
    assert red > 2 * green


def test_a_query_changes_nothing_reaches_nothing_and_ends(server, asset, tmp_path):
    asked, file = [], saved(tmp_path / "own.ttl", "<urn:a> <urn:b> <urn:c> .").as_uri()
    with other_server(lambda request: asked.append(request) or Response()) as address:
        for query, complaint in (
            ("DELETE WHERE { ?a ?b ?c }", "expected SELECT"),
            (f"SELECT * FROM <{file}> {{ ?a ?b ?c }}", "not allowed"),
            (f"ASK {{ FILTER EXISTS {{ service <http://{address}/> {{ ?a ?b ?c }} }} }}", "not allowed"),
            ("SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }", "CAIN_SPARQL_SECONDS"),
        ):
            assert complaint in sparql(server, query).json["detail"]
    assert not asked
    posted = server.request("POST", "/v1/sparql", "DESCRIBE :house", {"Content-Type": "application/sparql-query"})
    assert (posted.headers.get_content_type(), b"building" in posted.body) == ("text/turtle", True)


def test_domains_are_checked_taught_learned_and_removed(server, asset, tmp_path):
    faulty = server.post("/v1/domains", domain=VILLAGE.replace("core:id 2", "core:id 1"), check=1)
    assert "concept sky" in faulty.json["detail"]
    assert server.post("/v1/labels", asset=asset, domain=str(saved(tmp_path / "v.ttl", VILLAGE))).status == 400
    assert server.post("/v1/domains/outdoor/examples", asset=asset, concept="hut").status == 409
    taught = server.post("/v1/domains/mine/examples", asset=asset, concept="<b>Hut</b>", region="200,150,80,50")
    assert (taught.status, [concept["name"] for concept in taught.json["concepts"]]) == (201, ["<b>hut</b>"])
    assert server.get(f"/v1/assets/{asset}/labels?domain=mine").json["areas"]["<b>hut</b>"] > 0.04
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        archive.writestr("set/classes.csv", "1,sky\n2,field\n3,roof\n4,wall\n5,cloud")
        for folder, picture in (("images", village()[0]), ("labels", Image.fromarray(village()[1]))):
            picture.save(data := io.BytesIO(), "PNG")
            archive.writestr(f"set/{folder}/a.png", data.getvalue())
    assert server.post("/v1/domains/mine/learning", archive=tmp_path / "set.zip").json["network"]
    assert "roof" in server.get(f"/v1/assets/{asset}/labels?domain=mine").json["areas"]
    assert b"core:network" in server.get("/v1/domains/mine", {"Accept": "text/turtle"}).body
    assert [server.request("DELETE", "/v1/domains/mine").status, server.get("/v1/domains/mine").status] == [204, 404]
    assert [domain["name"] for domain in server.get("/v1/domains").json] == ["outdoor", "outdoor-vision", "village"]
