import io
import json
import re
import time

import making
import pytest
from making import ROOT, capabilities
from PIL import Image
from serving import other_server, serve
from werkzeug import Request, Response

ADMIN = {"Authorization": "Bearer secret"}
MANUAL = (ROOT / "docs/cats.md").read_text()


def manuals_remote_tool():
    names = {"__name__": "example"}
    exec(next(code for code in re.findall(r"```python\n(.*?)```", MANUAL, re.S) if "Flask" in code), names)
    return lambda request: Response.from_app(names["app"], request.environ)


def test_the_manuals_remote_tool_lasts_and_serves_in_every_process_and_in_chains(tmp_path, clip):
    declared = re.findall(r"```xml\n(.*?)```", MANUAL, re.S)[-1]
    exif = Image.Exif()
    exif[0x0112] = 3
    making.quarters().rotate(180).save(turned := tmp_path / "a.png", exif=exif)
    with other_server(manuals_remote_tool()) as host:
        with serve(tmp_path, admin_token="secret") as server:
            assert server.post("/v1/adapt", ADMIN, media=turned, format="pcx").status == 422
            assert server.post("/v1/cats", ADMIN, capabilities=declared, url=f"http://{host}/").status == 201
            assert {server.post("/v1/plan", ADMIN, media=turned, format="pcx").status for _ in range(8)} == {200}
        with serve(tmp_path, admin_token="secret", anonymous="write") as server:
            reply = server.post("/v1/adapt", media=turned, format="pcx")
            assert (reply.picture.format, making.is_upright(reply.picture)) == ("PCX", True)
            job = server.wait(server.submit(media=clip, format="pcx", width=80), "done", "failed")
            steps = server.get(job["report"]).json["steps"]
            assert [step["cat"] for step in steps] == ["av-transcoder", "image-transcoder", "pcx-encoder"]
            checked = making.cain("cats", "check", "pcx-encoder", env={"CAIN_HOME": str(tmp_path)})
            assert checked.returncode == 0, checked.stdout
            assert server.request("DELETE", "/v1/cats/pcx-encoder", headers=ADMIN).status == 204
            assert server.post("/v1/plan", media=turned, format="pcx").status == 422


@pytest.fixture(scope="module")
def managed(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("managed"), admin_token="secret", anonymous="write", remote_seconds=1) as server:
        yield server


def scaled(request: Request, colour="red"):
    target, file = json.loads(request.form["task"])["target"]["visual"], io.BytesIO()
    Image.new("RGB", (target["width"], target["height"]), colour).save(file, "JPEG")
    return Response(file.getvalue())


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda request: Response("out of ink", 500), "answered 500: out of ink"),
        (lambda request: time.sleep(5) or Response(), "CAIN_REMOTE_SECONDS"),
        (lambda request: Response("words"), "cannot be read"),
        (lambda request: Response(request.files["media"].read()), "width of its output is 1200"),
    ],
)
def test_a_remote_tool_that_misbehaves_is_passed_over(managed, photo, answer, cause):
    with other_server(answer) as host:
        managed.post(
            "/v1/cats", ADMIN, capabilities=capabilities("cheap", "jpeg", "jpeg", cost=0), url=f"http://{host}/"
        )
        reply = managed.post("/v1/adapt", media=photo, width=100)
    report = managed.report(reply)
    assert (reply.picture.width, report["steps"][0]["cat"]) == (100, "image-transcoder")
    assert [cause in rejection["why"] for rejection in report["rejected"] if rejection["cat"] == "cheap"] == [True]


def test_a_new_version_of_a_tool_is_not_answered_from_the_cache(managed, photo):
    colours = ["red"]
    with other_server(lambda request: scaled(request, colours[0])) as host:
        path, seen = f"/media/{managed.upload(photo)}?width=40", []
        for version, colours[0] in (("1", "red"), ("1", "lime"), ("2", "lime")):
            declared = capabilities("cheap", "jpeg", "jpeg", cost=0).replace('version="1"', f'version="{version}"')
            managed.post("/v1/cats", ADMIN, capabilities=declared, url=f"http://{host}/")
            seen.append(managed.get(path).picture.getpixel((5, 5))[1] > 128)
    assert seen == [False, False, True]


@pytest.mark.parametrize(
    ("declared", "url", "status", "cause"),
    [
        (capabilities("x", operations="zoom"), "http://127.0.0.1/", 400, "line 6"),
        (capabilities("x", "raw"), "http://127.0.0.1/", 400, "raw"),
        (capabilities("x"), "/some/folder", 400, "http"),
        (capabilities("av-transcoder"), "http://127.0.0.1/", 409, "built in"),
    ],
)
def test_a_wrong_registration_is_refused(managed, declared, url, status, cause):
    reply = managed.post("/v1/cats", ADMIN, capabilities=declared, url=url)
    assert (reply.status, cause in reply.json["detail"]) == (status, True)
