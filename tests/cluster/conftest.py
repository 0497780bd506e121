"""Real PostgreSQL, Redis and MinIO on loopback. `./run cluster` installs them and runs these tests."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from serving import free_port, running, serve, until

PROGRAMS = os.environ.get("CLUSTER_SERVERS")
collect_ignore_glob = [] if PROGRAMS else ["test_*.py"]
UNPRIVILEGED = {"user": "nobody"} if os.getuid() == 0 else {}  # PostgreSQL refuses root


class Service:
    def __init__(self, folder, command, answers, **options):
        self.command, self.answers, self.options = (
            [f"{PROGRAMS}/{command[0]}", *map(str, command[1:])],
            answers,
            options,
        )
        self.folder, self.log = folder, folder / f"{command[0]}.log"
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, cwd=self.folder, **self.options)

        def is_up():
            assert self.process.poll() is None, self.log.read_text()
            with suppress(Exception):
                return self.answers()

        until(is_up)

    def stop(self):
        """Without warning. For PostgreSQL that is SIGQUIT, which also ends its children."""
        self.process.send_signal(signal.SIGQUIT if "postgres" in self.command[0] else signal.SIGKILL)
        self.process.wait()


@pytest.fixture(scope="session")
def services():
    import boto3
    import psycopg
    import redis
    from botocore.config import Config

    with ExitStack() as stack:
        folder, patch = Path(tempfile.mkdtemp()), stack.enter_context(pytest.MonkeyPatch.context())
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        folder.chmod(0o777)
        ports, secret = [free_port() for _ in range(4)], secrets.token_hex(8)
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        aws = {"ACCESS_KEY_ID": "cain", "SECRET_ACCESS_KEY": secret, "ENDPOINT_URL": f"http://127.0.0.1:{ports[2]}"}
        for name, value in (aws | {"DEFAULT_REGION": "us-east-1", "EC2_METADATA_DISABLED": "true"}).items():
            patch.setenv(f"AWS_{name}", value)
        initdb = [f"{PROGRAMS}/initdb", "-D", "data", "-U", "cain", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(initdb, cwd=folder, check=True, capture_output=True, **UNPRIVILEGED)
        made = SimpleNamespace(server=f"postgresql://cain@127.0.0.1:{ports[0]}", broker=f"redis://127.0.0.1:{ports[1]}")
        made.s3 = boto3.Session().client("s3", config=Config(retries={"total_max_attempts": 1}))
        made.redis_client = redis.Redis.from_url(made.broker, retry=None)

        def sql(statement, database="postgres"):
            with psycopg.connect(f"{made.server}/{database}", autocommit=True) as connection:
                cursor = connection.execute(statement)
                return cursor.fetchall() if cursor.description else None

        def started(*arguments, **options):
            stack.callback((service := Service(folder, *arguments, **options)).stop)
            return service

        postgres = ("postgres", "-D", "data", "-p", ports[0], "-h", "127.0.0.1", "-k", "", "-F")
        made.sql, made.postgres = sql, started(postgres, lambda: sql("SELECT 1"), **UNPRIVILEGED)
        made.redis = started(
            ("redis-server", "--port", ports[1], "--bind", "127.0.0.1", "--save", ""), made.redis_client.ping
        )
        minio = ("minio", "server", "s3", "--address", f"127.0.0.1:{ports[2]}", "--certs-dir", "certs")
        own = {"ROOT_USER": "cain", "ROOT_PASSWORD": secret, "UPDATE": "off", "BROWSER": "off"}
        made.minio = started(minio, made.s3.list_buckets, env=os.environ | {f"MINIO_{k}": v for k, v in own.items()})
        numbers = iter(range(16))

        def fresh():
            """The settings of an empty database, bucket and queue."""
            sql(f"CREATE DATABASE {(name := f'cain{(number := next(numbers))}')}")
            made.s3.create_bucket(Bucket=name)
            return {
                "database_url": f"{made.server}/{name}",
                "store_url": f"s3://{name}/own",
                "broker_url": f"{made.broker}/{number}",
            }

        made.fresh = fresh
        yield made


@pytest.fixture
def use(monkeypatch, tmp_path):
    """Make this process and its commands one more node."""

    def apply(settings):
        for name, value in (settings | {"home": tmp_path / "own"}).items():
            monkeypatch.setenv(f"CAIN_{name.upper()}", str(value))

    return apply


@pytest.fixture(scope="module")
def cluster(services, tmp_path_factory):
    """Two web nodes and two workers, each with a home of its own, which all start at once on an empty database."""
    settings, folder = (
        services.fresh() | {"part_seconds": 4, "processes": 1, "workers": 0},
        tmp_path_factory.mktemp("nodes"),
    )
    with ExitStack() as stack:
        made = SimpleNamespace(settings=settings, workers={}, folder=folder)

        def start(name):
            made.workers[name] = stack.enter_context(running(folder / name, "worker", **settings))

        made.start, made.log = start, lambda name: (folder / name / "server.log").read_text()
        made.sql = lambda statement: services.sql(statement, settings["database_url"].rpartition("/")[2])
        start("w1"), start("w2")
        made.one, made.two = (stack.enter_context(serve(folder / name, **settings)) for name in ("one", "two"))
        until(lambda: all(made.log(name).count("worker started") == 3 for name in made.workers))
        yield made
