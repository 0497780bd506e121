import os
import tempfile

import making
import pytest
from hypothesis import HealthCheck, settings
from serving import serve

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Before collection, which lists the tools: the user's own settings, tools and models must not show."""
    for name in [name for name in os.environ if name.startswith("CAIN_")]:
        del os.environ[name]
    config.add_cleanup((folder := tempfile.TemporaryDirectory(ignore_cleanup_errors=True)).cleanup)
    os.environ["CAIN_HOME"], os.environ["CAIN_MODELS"] = f"{folder.name}/home", f"{folder.name}/models"


@pytest.fixture(scope="session")
def photo(tmp_path_factory):
    path = tmp_path_factory.mktemp("media") / "photo.jpg"
    making.photo().save(path, quality=92)
    return path


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    return making.clip(tmp_path_factory.mktemp("media") / "clip.mp4", 3, "640x360")


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    source = "-f lavfi -i sine=440:r=48000:d=4 -f lavfi -i anoisesrc=r=48000:d=4:a=0.02:seed=1"
    return making.ffmpeg(source, "-filter_complex amix -ac 2", tmp_path_factory.mktemp("media") / "song.wav")


@pytest.fixture(scope="session")
def film(tmp_path_factory):
    return making.film(tmp_path_factory.mktemp("media") / "film.mp4")


@pytest.fixture
def out(tmp_path):
    return f"{tmp_path}/out/"


@pytest.fixture(scope="session")
def long_clip(tmp_path_factory, clip):
    return making.ffmpeg("-stream_loop 200 -i", clip, "-c copy", tmp_path_factory.mktemp("media") / "long.mp4")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server")) as server:
        yield server
