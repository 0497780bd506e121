import json

from making import chase, overlap, scene, walker
from serving import until

SUBJECT = (80, 120, 200, 180)


def test_an_assets_regions_are_kept_and_steer_delivery(server, tmp_path):
    scene(subject=SUBJECT).save(tmp_path / "a.png")
    asset = server.upload(tmp_path / "a.png")
    found = server.get(f"/v1/assets/{asset}/regions").json
    assert overlap(found["regions"][0]["box"], SUBJECT) > 0.8
    assert b"<StillRegion" in server.get(f"/v1/assets/{asset}/regions", {"Accept": "application/xml"}).body
    (kept,) = (path for path in server.blobs if "regions-1" in str(path))
    assert json.loads(kept.read_bytes()) == found
    written = kept.stat().st_mtime_ns
    red, green, _ = server.get(f"/media/{asset}?width=60&height=80&fit=cover&focus=auto").picture.getpixel((30, 42))
    assert red > 2 * green
    assert [path.stat().st_mtime_ns for path in server.blobs if "regions-1" in str(path)] == [written]
    assert [server.get(f"/v1/assets/{asset}/regions?{query}").status for query in ("method=x", "x=1")] == [400, 400]
    server.request("DELETE", f"/v1/assets/{asset}")
    until(lambda: not kept.exists())


def test_a_videos_tracks_are_kept_and_steer_its_crop(server, tmp_path):
    asset = server.upload(chase(tmp_path / "a.mp4"))
    first, again = (server.get(f"/v1/assets/{asset}/regions?method=motion&window=rect").json for _ in range(2))
    assert first == again
    assert overlap(first["tracks"][0]["windows"][20]["box"], walker(20)) > 0.4
    plan = server.post("/v1/plan", asset=asset, width=120, height=240, fit="cover", focus="motion").json
    assert plan["steps"][0]["params"]["pan"].endswith("points")
