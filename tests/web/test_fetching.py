import time
from urllib.parse import quote

import pytest
from serving import other_server, serve
from werkzeug import Response
from werkzeug.utils import redirect

from cain._service.fetching import is_reachable


@pytest.fixture(scope="module")
def hosts(photo):
    """One host that is listed, and one that is not and counts its visits."""
    visits = []

    def slowly():
        for _ in range(100):
            time.sleep(0.2)
            yield b"x"

    def answer(request):
        return {
            "/photo": lambda: Response(photo.read_bytes()),
            "/to": lambda: redirect(request.args.get("url", request.url)),
            "/large": lambda: Response(iter([bytes(10**6)] * 3)),
            "/slow": lambda: Response(slowly()),
        }.get(request.path, lambda: Response(status=404))()

    with other_server(answer) as listed, other_server(lambda request: visits.append(request) or Response()) as other:
        yield listed, other
    assert visits == []


@pytest.fixture(scope="module")
def fetcher(tmp_path_factory, hosts):
    listed = f"{hosts[0]}, {hosts[1].replace('127.0.0.1', 'localhost')}"
    with serve(
        tmp_path_factory.mktemp("fetcher"), fetch_hosts=listed, fetch_bytes="2M", fetch_seconds=2, workers=0
    ) as server:
        yield server


def test_urls_are_off_by_default(server, hosts):
    assert server.get(f"/media?url=http://{hosts[1]}/photo").status == 403


def test_a_listed_host_is_fetched_through_its_redirects(fetcher, hosts):
    url = f"http://{hosts[0]}/to?url=/photo"
    assert fetcher.get(f"/media?width=80&url={quote(url)}").picture.width == 80
    assert fetcher.post("/v1/assets", url=url).json["width"] == 1200


@pytest.mark.parametrize(
    ("url", "status", "cause"),
    [
        ("http://{other}/", 403, "CAIN_FETCH_HOSTS"),
        ("http://{listed}/to?url=http://{other}/", 403, "CAIN_FETCH_HOSTS"),
        ("http://{named}/", 403, "not public"),
        ("http://{listed}/to?url=http://{named}/", 403, "not public"),
        ("http://{listed}@{other}/", 400, "user name"),
        ("ftp://{listed}/", 400, "http"),
        ("http://{listed}/to", 502, "redirects"),
        ("http://{listed}/missing", 502, "404"),
        ("http://{listed}/large", 413, "CAIN_FETCH_BYTES"),
        ("http://{listed}/slow", 502, "CAIN_FETCH_SECONDS"),
    ],
)
def test_anything_else_is_refused(fetcher, hosts, url, status, cause):
    url = url.format(listed=hosts[0], other=hosts[1], named=hosts[1].replace("127.0.0.1", "localhost"))
    reply = fetcher.get(f"/media?url={quote(url)}")
    assert (reply.status, cause in reply.json["detail"]) == (status, True), reply.json


def test_loopback_is_private_in_every_form_unless_its_network_is_listed(monkeypatch):
    forms = ["127.0.0.1", "::ffff:127.0.0.1", "64:ff9b::7f00:1", "2002:7f00:1::"]
    assert not any(map(is_reachable, [*forms, "::1"]))
    monkeypatch.setenv("CAIN_FETCH_NETWORKS", "127.0.0.0/8")
    assert all(map(is_reachable, forms))
