import os
import shutil
import subprocess
import sys
import sysconfig

from making import ROOT
from PIL import Image


def test_a_wheel_adapts_from_outside_the_checkout(tmp_path, photo):
    shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "demo", "*.egg-info"))
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", tmp_path / "site", tmp_path / "source"], check=True)
    shutil.rmtree(tmp_path / "source")
    # Without `site`, the editable install's finder is not loaded, and only the wheel can answer.
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    command = [sys.executable, "-S", "-m", "cain", "adapt", photo, "-o", "o.jpg", "--device", "feature-phone"]
    subprocess.run(command, check=True, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path})
    assert Image.open(tmp_path / "o.jpg").size == (176, 132)
    data = {p.name for f in ("cain", "cats", "schemas", "web") for p in (ROOT / f).rglob("*.*") if p.suffix != ".pyc"}
    assert data - {path.name for path in (tmp_path / "site/cain").rglob("*.*")} == set()
