import io
import json
import os
import signal

import making
import numpy as np
import pytest
from making import cain_json, saved
from PIL import Image
from serving import until

import cain
from cain._service import broker


@pytest.fixture(scope="module")
def movie(tmp_path_factory):
    return making.clip(tmp_path_factory.mktemp("media") / "movie.mp4", 20, "640x360", "-g 25 -sc_threshold 0")


def events(cluster, name, message):
    lines = (json.loads(line) for line in cluster.log(name).splitlines() if line.startswith("{") and line.endswith("}"))
    return [line for line in lines if line["message"] == message]


def result_of(node, job, path):
    assert node.wait(job, "done", "failed")["state"] == "done"
    path.write_bytes(node.get(f"{job}/result").body)
    return path


def is_running(cluster):
    """Has some part of a video been begun?"""
    return cluster.sql("SELECT 1 FROM jobs WHERE parent IS NOT NULL AND state = 'running'")


def test_what_one_node_stores_the_other_has(cluster, use, photo, tmp_path):
    one, two = cluster.one, cluster.two
    asset = one.upload(photo)
    first, second = (node.get(f"/media/{asset}?width=200") for node in (two, one))
    assert (first.picture.width, first.body, second.headers["Cache-Status"]) == (200, second.body, "CAIN; hit")
    assert two.get(one.post(f"/v1/assets/{asset}/links", width=50).json["url"]).picture.width == 50
    until(lambda: cluster.sql("SELECT 1 FROM pictures") and cluster.sql("SELECT 1 FROM labels"))
    assert [node.post("/v1/search", media=photo).json["results"][0]["id"] for node in (one, two)] == [asset] * 2
    assert one.post("/v1/domains/mine/examples", asset=asset, concept="thing").status == 201
    assert "thing" in two.get(f"/v1/assets/{asset}/labels?domain=mine").json["areas"]
    assert two.get("/v1/assets/a%00b").status in (400, 404)

    use(cluster.settings)
    making.cain("cats", "new", "qoi-encoder", cwd=tmp_path)
    assert making.cain("cats", "add", tmp_path / "qoi-encoder").returncode == 0
    (tmp_path / "qoi-encoder").rename(tmp_path / "gone")
    assert Image.open(result_of(one, two.submit(asset=asset, format="qoi", width=40), tmp_path / "a.qoi")).width == 40
    token = making.cain("tokens", "add", "shop").stdout.strip()
    assert [two.get("/v1/assets", given).status for given in ({}, {"Authorization": f"Bearer {token}"})] == [401, 200]
    making.cain("tokens", "remove", "shop")
    assert two.request("DELETE", f"/v1/assets/{asset}").status == 204
    assert one.get(f"/media/{asset}?width=200").status == 404
    assert {row["state"] for row in cain_json("doctor") if row["subject"] in ("database", "store", "broker")} == {"ok"}


def test_a_long_video_is_made_by_both_workers_once_and_whole(cluster, use, movie, tmp_path):
    job = cluster.one.submit(media=movie, width=480, max_bytes="600k")
    until(lambda: is_running(cluster))
    use(cluster.settings)
    for _ in range(3):  # as Redis does after its visibility timeout
        broker.publish("timed", identity := job.rpartition("/")[2])
    made = result_of(cluster.two, job, tmp_path / "made.mp4")
    assert (len(making.packets(made)), made.stat().st_size <= 600_000) == (500, True)
    assert cain.describe(made).duration == pytest.approx(20, abs=0.05)
    parts = [[e for e in events(cluster, name, "job started") if e.get("part_of") == identity] for name in ("w1", "w2")]
    assert (all(parts), sum(map(len, parts)), cluster.two.get(job).json["attempts"]) == (True, 5, 1)
    assert "one piece" not in cluster.log("w1") + cluster.log("w2")
    until(lambda: not cluster.sql("SELECT 1 FROM jobs WHERE parent IS NOT NULL"))


def test_indexing_is_spread_and_gives_what_one_machine_does(cluster, use, tmp_path):
    (folder := tmp_path / "pictures").mkdir()
    for number in range(70):
        making.photo(96, 64, number).save(folder / f"{number}.png")
    saved(folder / "notes.txt", "no picture"), saved(folder / "broken.jpg", "no picture")
    use({})
    alone, expected = cain.index(folder), cain.search(folder / "7.png")
    before = sum(len(events(cluster, name, "job ended")) for name in cluster.workers)
    use(cluster.settings)
    assert (cain.index(folder), alone.added, alone.skipped, len(alone.failures)) == (alone, 70, 1, 1)
    assert cain.search(folder / "7.png") == expected
    assert sum(len(events(cluster, name, "job ended")) for name in cluster.workers) > before


def test_a_job_outlives_its_worker(cluster, movie, tmp_path):
    job = cluster.one.submit(media=movie, width=400)
    until(lambda: is_running(cluster))
    (victim,) = (n for n in cluster.workers if any(job.endswith(e["job"]) for e in events(cluster, n, "job started")))
    os.killpg(cluster.workers[victim].pid, signal.SIGKILL)
    cluster.start(victim)
    assert len(making.packets(result_of(cluster.two, job, tmp_path / "made.mp4"))) == 500
    assert cluster.one.get(job).json["attempts"] == 2


def test_jobs_that_redis_loses_or_never_hears_of_are_found(cluster, services, photo, tmp_path):
    for worker in cluster.workers.values():
        os.killpg(worker.pid, signal.SIGSTOP)
    jobs = {width: cluster.one.submit(media=photo, width=width) for width in (31, 32, 33, 34)}
    services.redis.stop()
    jobs[35] = cluster.two.submit(media=photo, width=35)
    for worker in cluster.workers.values():
        os.killpg(worker.pid, signal.SIGCONT)
    assert cluster.one.get("/readyz").status == 200
    services.redis.start()
    for width, job in jobs.items():
        assert Image.open(result_of(cluster.two, job, tmp_path / "made")).width == width
        assert cluster.one.get(job).json["attempts"] == 1


@pytest.mark.parametrize("away", ["postgres", "minio"])
def test_an_outage_gives_503_and_costs_no_job_an_attempt(cluster, services, movie, away, tmp_path):
    job, service = cluster.one.submit(media=movie, width=320), getattr(services, away)
    until(lambda: is_running(cluster))
    Image.fromarray(np.full((9, 9), len(away), np.uint8)).save(picture := io.BytesIO(), "png")
    waits = cluster.log("w1").count("finding lost jobs failed")
    service.stop()
    try:
        for reply in (cluster.one.get("/readyz"), cluster.two.post("/v1/assets", media=("a.png", picture.getvalue()))):
            assert (reply.status, reply.headers["Retry-After"]) == (503, "5")
        until(lambda: "the job waits" in cluster.log("w1") + cluster.log("w2"))
        if away == "postgres":  # for longer than a lease
            until(lambda: cluster.log("w1").count("finding lost jobs failed") > waits + 18)
    finally:
        service.start()
    until(lambda: cluster.two.get("/readyz").status == 200)
    assert len(making.packets(result_of(cluster.two, job, tmp_path / "made.mp4"))) == 500
    assert cluster.one.get(job).json["attempts"] == 1
    assert cluster.two.post("/v1/assets", media=("a.png", picture.getvalue())).status == 201
