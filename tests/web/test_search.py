import sqlite3

import making
from serving import until

import cain


def test_descriptors_of_an_upload_and_of_an_asset(server, photo, tmp_path):
    expected = cain.extract(photo, "cld,region-shape", region="0,0,120,80")
    making.quarters(1200, 900).point(lambda _: 0).save(tmp_path / "black.png")
    posted = server.post("/v1/descriptors", media=photo, descriptors="cld,region-shape", region="0,0,120,80")
    path = f"/v1/assets/{server.upload(photo)}/descriptors?descriptors=cld,region-shape&region=0,0,120,80"
    assert posted.json == server.get(path).json
    assert posted.json["descriptors"]["cld"]["y"] == list(expected.descriptors["cld"].y)
    assert server.get(path, {"Accept": "application/xml"}).body.decode() == expected.to_mpeg7()
    assert "no white pixel" in server.post("/v1/descriptors", media=photo, mask=tmp_path / "black.png").json["detail"]
    assert server.post("/v1/descriptors", media=photo, mask=str(tmp_path / "black.png")).status == 400


def test_uploads_become_searchable_by_themselves_until_they_are_deleted(server, tmp_path, song):
    making.quarters().save(tmp_path / "a.png")
    asset, _ = server.upload(tmp_path / "a.png"), server.upload(song)
    with sqlite3.connect(server.home / "cain.sqlite") as connection:
        until(lambda: connection.execute("SELECT 1 FROM pictures WHERE asset = ?", (asset,)).fetchall())
    for query in ({"media": tmp_path / "a.png"}, {"asset": asset, "duplicates": 1}, {"colour": "#e6e628"}):
        assert [hit["id"] for hit in server.post("/v1/search", k=1, **query).json["results"]] == [asset]
    server.request("DELETE", f"/v1/assets/{asset}")
    assert asset not in [hit["id"] for hit in server.post("/v1/search", media=tmp_path / "a.png").json["results"]]
    assert [server.post("/v1/search", **f).status for f in ({}, {"colour": "ish"}, {"media": song})] == [400] * 3
