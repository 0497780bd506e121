import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from making import saved

import cain
from cain._service.orders import Order
from cain._service.producing import produce
from cain._service.queue import submit
from cain._settings import settings
from cain._store import assets, housekeeping, jobs, store, tables
from cain._store.sqlite import Sqlite


@pytest.fixture(autouse=True)
def _home(tmp_path, monkeypatch):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path))


def test_the_migrations_make_the_tables_that_the_code_uses():
    with store().database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_database_from_a_later_release_is_left_alone(tmp_path):
    Sqlite(tmp_path / "d")
    with sqlite3.connect(tmp_path / "d") as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(cain.CainError, match="later release"):
        Sqlite(tmp_path / "d")


def test_a_stored_request_reads_back():
    order = Order({"width": "9"}, profile=b"\xff\xfe{\0}\0")
    assert Order.from_dict(order.to_dict()) == order
    assert Order.from_dict({"version": 1, "options": {}, "device": None, "ued": "PGEvPg=="}) == Order({}, b"<a/>")


def test_a_worker_that_lost_its_lease_cannot_end_the_job(tmp_path, photo, monkeypatch):
    (tmp_path / "a.jpg").write_bytes(photo.read_bytes())
    identity = submit(tmp_path / "a.jpg", Order({"width": "9"}))
    monkeypatch.setattr(jobs, "LEASE", -1)
    first, second = jobs.claim(identity), jobs.claim(identity)
    assert [jobs.finish(job, {}, {}, "") for job in (first, second)] == [False, True]
    assert jobs.claim(identity) is None


def test_housekeeping_removes_the_expired_and_the_orphaned_and_nothing_else(tmp_path, photo, monkeypatch):
    (tmp_path / "a.jpg").write_bytes(photo.read_bytes())
    asset, _ = assets.add(tmp_path / "a.jpg")
    produce(asset, Order({"width": "99"}).request()).file.close()
    waiting, ended = (submit(asset, Order({"width": "9"})) for _ in range(2))
    jobs.cancel(ended)
    before = dict(store().blobs.keys("")).keys()
    for key in ("jobs/gone/source", "results/gone", "assets/go/gone/pyramid-1/9x9"):
        store().blobs.put(key, saved(tmp_path / "orphan", "x"))
    monkeypatch.setenv("CAIN_KEEP_SECONDS", "0.001ms")
    housekeeping.tidy()
    housekeeping.remove_orphans(grace=-1)
    assert dict(store().blobs.keys("")).keys() == before
    assert (jobs.find(waiting).state, jobs.counts()["cancelled"]) == ("queued", 0)


def test_the_environment_wins_over_the_file_and_mistakes_are_named(tmp_path, monkeypatch):
    saved(tmp_path / "cain.toml", 'cache_bytes = "2 GB"\nworkers = 3\ncors_origins = ["https://A.example/"]')
    monkeypatch.setenv("CAIN_WORKERS", "5")
    assert (settings().cache_bytes, settings().workers, settings().cors_origins) == (2e9, 5, ("https://a.example",))
    for number, (text, words) in enumerate(
        [("wokers = 1", "wokers"), ("max_frames = 'x'", "max_frames"), ("=", "line 1")]
    ):
        monkeypatch.setenv("CAIN_CONFIG", str(saved(tmp_path / f"{number}.toml", text)))
        with pytest.raises(cain.BadInput, match=words):
            settings()
