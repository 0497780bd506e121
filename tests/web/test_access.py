import hmac
import os
import re

import pytest
from making import cain
from serving import serve


def command(home, *arguments):
    return cain(*arguments, env=os.environ | {"CAIN_HOME": str(home)})


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = {"admin_token": "secret", "signing_key": "key", "cors_origins": "https://app.example", "workers": 0}
    with serve(tmp_path_factory.mktemp("guarded"), **settings) as server:
        yield server


def test_each_right_includes_those_below_it(guarded, photo):
    made = [command(guarded.home, "tokens", "add", r, "--rights", r).stdout.strip() for r in ("read", "write")]

    def statuses(headers):
        replies = (guarded.get("/v1/assets", headers), guarded.post("/v1/adapt", headers, media=photo, width=9))
        return [reply.status for reply in (*replies, guarded.request("DELETE", "/v1/cats/x", headers=headers))]

    assert statuses({}) == statuses(bearer("wrong")) == [401, 401, 401]
    assert [statuses(bearer(token)) for token in (*made, "secret")] == [
        [200, 403, 403],
        [200, 200, 403],
        [200, 200, 404],
    ]
    assert not any(made[0].encode() in path.read_bytes() for path in guarded.home.glob("*.*"))
    command(guarded.home, "tokens", "remove", "read")
    assert statuses(bearer(made[0])) == [401, 401, 401]


def test_no_route_but_two_answers_without_a_token(guarded):
    paths = guarded.get("/openapi.json").json["paths"]
    routes = [(method.upper(), re.sub(r"{\w+}", "0", path)) for path, methods in paths.items() for method in methods]
    assert len(routes) > 15
    answered = [route for route in routes if guarded.request(*route).status != 401]
    assert answered == [("GET", "/healthz"), ("GET", "/readyz")]


def test_a_signed_url_gives_that_one_result_until_it_expires(guarded, photo):
    asset = guarded.upload(photo, bearer("secret"))
    url = guarded.post(f"/v1/assets/{asset}/links", bearer("secret"), width=80, expires_in="1m").json["url"]
    reply = guarded.get(url)
    assert reply.picture.width == 80
    assert int(reply.headers["Cache-Control"].removeprefix("public, max-age=")) <= 60
    assert [guarded.get(u).status for u in (url.replace("width=80", "width=81"), f"{url}&grey=1", url[:-1])] == [
        403
    ] * 3
    assert guarded.get(url.replace("/media/", "/v1/assets/")).status == 401
    assert guarded.get(f"/media/{asset}", bearer("secret")).headers["Cache-Control"].startswith("private")
    for expires, status in ((2**33, 200), (1, 403)):
        own = f"/media/{asset}?expires={expires}&width=9"
        assert guarded.get(f"{own}&signature={hmac.new(b'key', own.encode(), 'sha256').hexdigest()}").status == status
    assert url[-64:] not in guarded.log


def test_cors_is_for_the_listed_origins_alone(guarded):
    asking = guarded.request("OPTIONS", "/v1/adapt", headers={"Origin": "https://app.example"})
    assert asking.headers["Access-Control-Allow-Origin"] == "https://app.example"
    assert "Authorization" in asking.headers["Access-Control-Allow-Headers"]
    other = guarded.get("/v1/cats", bearer("secret") | {"Origin": "https://other.example"})
    assert (other.headers["Access-Control-Allow-Origin"], other.headers["Vary"]) == (None, "Origin")


def test_serving_beyond_loopback_needs_a_token(tmp_path):
    done = command(tmp_path, "serve", "--host", "0.0.0.0", "--port", 0)
    assert (done.returncode, "--no-token" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_a_page_from_another_origin_cannot_drive_a_loopback_server(server, photo, headers):
    assert [server.post("/v1/assets", headers, media=photo).status, server.get("/v1/assets", headers).status] == [
        403,
        403,
    ]


def test_its_own_pages_can_and_any_page_can_show_a_known_asset(server, photo):
    asset = server.upload(photo, {"Origin": f"http://127.0.0.1:{server.port}", "Sec-Fetch-Site": "same-origin"})
    assert server.get(f"/media/{asset}", {"Sec-Fetch-Site": "cross-site"}).status == 200
    assert server.post("/v1/cats", url="x").status == 401


def test_reading_can_be_left_open(tmp_path, photo):
    with serve(tmp_path, admin_token="secret", anonymous="read", workers=0) as server:
        asset = server.upload(photo, bearer("secret"))
        assert server.get(f"/media/{asset}", {"Host": "media.example"}).status == 200
        assert server.request("DELETE", f"/v1/assets/{asset}").status == 401


def test_a_reader_cannot_ask_for_the_location(tmp_path, guarded, photo):
    token = command(guarded.home, "tokens", "add", "reader").stdout.strip()
    asset = guarded.upload(photo, bearer("secret"))
    assert guarded.get(f"/media/{asset}?keep_metadata=1", bearer(token)).status == 403
    assert guarded.post(f"/v1/assets/{asset}/links", bearer(token), keep_metadata=1).status == 403
    assert guarded.get(f"/media/{asset}?keep_metadata=1", bearer("secret")).status == 200
