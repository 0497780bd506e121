import io
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import av
import making
import pytest
from serving import group_of, running, serve, until


def processes(server, word):
    return [number for number, line in group_of(server.process).items() if word in line.replace("\0", " ")]


def widths(reply):
    with av.open(io.BytesIO(reply.body)) as media:
        return [frame.width for frame in media.decode(video=0)]


def test_a_job_gives_its_result_and_its_report(server, clip):
    job = server.submit(media=clip, width=160, ued=making.ued(audio=1))
    done = server.wait(job, "done", "failed")
    result = server.get(done["result"])
    assert (done["progress"], widths(result)) == (1, [160] * 75)
    assert server.report(result)["output"]["bytes"] == len(result.body)
    assert ("channels", 1) in [(r["property"], r["limit"]) for r in server.get(done["report"]).json["reasons"]]
    assert server.request("DELETE", job).status == 409


def test_what_cannot_be_met_is_refused_and_not_queued(server, photo):
    assert server.post("/v1/adapt", {"Prefer": "respond-async"}, media=photo, device="audio-player").status == 422


def test_a_long_job_shows_progress_blocks_no_picture_and_can_be_cancelled(server, long_clip, photo):
    job = server.submit(media=long_clip, format="webm")
    until(lambda: server.get(job).json["progress"] > 0)
    server.wait(server.submit(media=photo, width=50), "done")
    assert server.get(f"{job}/result").status == 409
    assert server.request("DELETE", job).json["state"] == "cancelled"
    until(lambda: not processes(server, "libvpx"))
    assert server.get(job).json["state"] == "cancelled"


def test_video_requests_beyond_the_limit_are_refused_and_pictures_still_answered(tmp_path, long_clip, photo):
    with ThreadPoolExecutor(20) as pool, serve(tmp_path, processes=1, workers=0) as server:
        film, picture = server.upload(long_clip), server.upload(photo)
        runs = [pool.submit(server.get, f"/media/{film}?format=webm&width={600 - 2 * n}") for n in range(20)]
        refused = until(lambda: len(done := [run.result() for run in runs if run.done()]) == 4 and done)
        assert {(reply.status, reply.headers["Retry-After"]) for reply in refused} == {(503, "5")}
        assert server.get(f"/media/{picture}?width=70").picture.width == 70


def test_a_full_queue_says_when_to_return_and_an_added_worker_empties_it(tmp_path, photo):
    with serve(tmp_path, workers=0, max_queued_jobs=2) as server:
        jobs = [server.submit(media=photo, width=width) for width in (10, 20)]
        refused = server.post("/v1/adapt", {"Prefer": "respond-async"}, media=photo, width=30)
        assert (refused.status, refused.headers["Retry-After"], len(server.blobs)) == (429, "5", 2)
        with running(tmp_path, "worker"):
            assert [server.get(server.wait(job, "done")["result"]).picture.width for job in jobs] == [10, 20]


def test_jobs_survive_a_killed_server(tmp_path, clip):
    with serve(tmp_path) as server:
        jobs = {width: server.submit(media=clip, width=width, format="webm") for width in (600, 100)}
        until(lambda: processes(server, "libvpx"))
    with serve(tmp_path) as server:
        for width, job in jobs.items():
            assert widths(server.get(server.wait(job, "done")["result"])) == [width] * 75
        assert server.get(jobs[600]).json["attempts"] == 2
        until(lambda: not any((tmp_path / "scratch").iterdir()))


def test_a_job_that_keeps_killing_its_worker_ends_as_failed(tmp_path, long_clip):
    with serve(tmp_path, job_attempts=1) as server:
        job = server.submit(media=long_clip, format="webm")
        until(lambda: processes(server, "libvpx"))
        os.kill(processes(server, "cain worker")[0], signal.SIGKILL)
        until(lambda: not processes(server, "libvpx"))
        assert "worker died" in server.wait(job, "failed")["error"]["detail"]


def test_a_job_that_keeps_failing_ends_with_its_cause(tmp_path, clip):
    with serve(tmp_path, step_seconds="1ms", job_attempts=2) as server:
        failed = server.wait(server.submit(media=clip, width=100), "failed")
        assert (failed["attempts"], "CAIN_STEP_SECONDS" in failed["error"]["detail"], server.blobs) == (2, True, [])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_stop_leaves_no_process_and_hands_the_job_back(tmp_path, long_clip, clip, number):
    with serve(tmp_path) as server, ThreadPoolExecutor(1) as pool:
        job = server.submit(media=long_clip, format="webm")
        request = pool.submit(server.post, "/v1/adapt", media=clip, width=320)
        until(lambda: processes(server, "libvpx") and processes(server, "libx264"))
        server.process.send_signal(number)
        assert widths(request.result()) == [320] * 75
        assert server.process.wait(60) == (0 if number == signal.SIGTERM else -number)
        until(lambda: not group_of(server.process))
    with serve(tmp_path, workers=0) as server:
        assert server.get(job).json.items() >= {"state": "queued", "attempts": 0}.items()
