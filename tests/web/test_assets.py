import hashlib
import resource

import making
from making import quarters
from serving import multipart, serve

import cain


def test_an_asset_is_addressed_by_its_content(server, photo):
    first, again = (server.post("/v1/assets", media=(name, photo.read_bytes())) for name in ("<b>.jpg", "other"))
    assert (first.status, again.status, again.json) == (201, 200, first.json)
    assert first.json["id"] == hashlib.sha256(photo.read_bytes()).hexdigest()
    path = first.headers["Location"]
    assert server.get(path).json.items() >= {"name": "<b>.jpg", "mime": "image/jpeg", "width": 1200}.items()
    assert server.get(f"{path}/description").body.decode() == cain.describe(photo).to_mpeg7()
    assert server.get(f"{path}/original").body == photo.read_bytes()


def test_a_supplied_description_is_kept_and_a_wrong_one_stores_nothing(server, song, clip):
    supplied = cain.describe(song).to_mpeg7().replace("<Version>", "<!-- Grüße --><Version>").encode("utf-16")
    path = server.post("/v1/assets", media=song, description=("d.xml", supplied)).headers["Location"]
    server.upload(song)
    assert server.get(f"{path}/description").body == supplied
    before = server.blobs
    assert server.post("/v1/assets", media=clip, description=making.ued()).status == 400
    assert server.post("/v1/assets", media=("a.jpg", b"words")).status == 400
    assert server.blobs == before


def test_paging_gives_each_asset_once_even_when_one_goes(tmp_path):
    with serve(tmp_path / "home", workers=0) as server:
        known = []
        for width in range(10, 17):
            quarters(width, 9).save(tmp_path / "a.png")
            known.append(server.upload(tmp_path / "a.png"))
        seen, path = [], "/v1/assets?limit=3"
        while path:
            page = server.get(path).json
            seen, path = seen + [item["id"] for item in page["items"]], page["next"]
            server.request("DELETE", f"/v1/assets/{seen[-1]}")
        assert seen == known[::-1]
        assert server.get("/v1/assets?after=x").status == 400


def test_deleting_takes_all_that_was_derived(tmp_path, photo):
    with serve(tmp_path) as server:
        asset = server.upload(photo)
        report = server.post("/v1/adapt", asset=asset, width=100).headers["Link"].partition(">")[0][1:]
        server.wait(job := server.submit(asset=asset, width=50), "done")
        assert len(server.blobs) > 4
        assert server.request("DELETE", f"/v1/assets/{asset}").status == 204
        assert [server.get(p).status for p in (f"/v1/assets/{asset}", f"/media/{asset}?width=100", report, job)] == [
            404
        ] * 4
        assert server.blobs == []


def test_upload_limits_hold_for_chunked_bodies_too(tmp_path, photo):
    body, headers = multipart({"media": photo})
    with serve(tmp_path, max_upload_bytes="100k", workers=0) as server:
        for sent in (body, (body[at : at + 9000] for at in range(0, len(body), 9000))):
            reply = server.request("POST", "/v1/assets", sent, headers)
            assert (reply.status, "CAIN_MAX_UPLOAD_BYTES" in reply.json["detail"]) == (413, True)
        assert server.blobs == []
        quarters().save(tmp_path / "a.png")
        assert (
            server.request("POST", "/v1/assets", iter([multipart({"media": tmp_path / "a.png"})[0]]), headers).status
            == 201
        )


def test_a_write_that_the_disk_refuses_is_a_clear_error_and_damages_nothing(tmp_path, photo, clip):
    """A limit on file size makes the same writes fail that a full disk does."""
    with serve(tmp_path, before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2_500_000,) * 2)) as server:
        asset = server.upload(photo)
        replies = [
            server.post("/v1/assets", media=("a.jpg", photo.read_bytes() * 9)),
            server.get(f"/media/{asset}?format=bmp"),
            server.post("/v1/adapt", media=clip, format="y4m"),
        ]
        assert [(reply.status, "full" in reply.json["detail"]) for reply in replies] == [(507, True)] * 3
        assert server.wait(server.submit(asset=asset, format="bmp"), "failed")["error"]["status"] == 507
        assert server.get(f"/media/{asset}?width=90").picture.width == 90
        assert [item["id"] for item in server.get("/v1/assets").json["items"]] == [asset]
