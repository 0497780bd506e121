import io
import re

import pytest
from making import ued
from PIL import Image

import cain


def test_one_request_adapts_and_links_to_its_report(server, photo):
    reply = server.post("/v1/adapt", media=photo, ued=("u.xml", ued({"Image": ["image/webp"]}, (200, 200)).encode()))
    assert (reply.status, reply.headers["Content-Type"]) == (200, "image/webp")
    assert Image.open(io.BytesIO(reply.body)).size == (200, 150)
    link = re.match("<(.*?)>", reply.headers["Link"])[1]
    assert server.get(link).json["output"] | {"crop": 0} == {
        "path": None, "mime": "image/webp", "bytes": len(reply.body), "width": 200, "height": 150, "crop": 0,
        "duration": None,
    }  # fmt: skip
    assert b'width="200" height="150"' in server.get(f"{link}/description").body


def test_a_plan_takes_the_same_fields_and_also_a_description(server, clip):
    description = ("d.xml", cain.describe(clip).to_mpeg7().encode())
    plans = [server.post("/v1/plan", media=m, device="phone", max_bytes="50k").json for m in (clip, description)]
    assert plans[0] == plans[1]
    assert plans[0]["steps"][0]["params"]["max_bytes"] == 50_000


@pytest.mark.parametrize(
    ("fields", "status", "cause"),
    [
        ({"media": ("a.jpg", b"words")}, 400, "a.jpg"),
        ({"media": "/etc/hostname"}, 400, "multipart"),
        ({"device": "../_devices/phone.xml"}, 400, "no device is named"),
        ({"ued": "<DIA"}, 400, "line 1"),
        ({"widht": 3}, 400, "widht is not an option"),
        ({"device": "audio-player"}, 422, "fits"),
    ],
)
def test_bad_input_gets_a_problem_document(server, photo, fields, status, cause):
    reply = server.post("/v1/adapt", **{"media": photo} | fields)
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/problem+json")
    assert reply.json["status"] == status
    assert cause in reply.json["detail"]


def test_a_file_name_stays_text_in_the_headers(server, photo):
    reply = server.post("/v1/adapt", media=("../ü; x=<b>.jpg", photo.read_bytes()), width=9)
    assert reply.headers["Content-Disposition"].split("; ") == [
        "inline",
        'filename="__ x__b_.jpg"',
        "filename*=UTF-8''%C3%BC%3B%20x%3D%3Cb%3E.jpg",
    ]


def test_tools_are_listed_and_unknown_paths_are_problems(server):
    assert "image-transcoder" in [tool["name"] for tool in server.get("/v1/cats").json]
    assert server.get("/v1/reports/none").json["status"] == 404
