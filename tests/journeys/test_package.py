"""The installed `radesk` command, outside the checkout. It borrows only the dependencies here."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support.processes import ROOT

PACKAGES = ("config", "outages", "settlement", "substitution")
OFFLINE = ("--quiet", "--no-deps", "--no-build-isolation", "--no-index")

pytestmark = pytest.mark.skipif(
    not (shutil.which("git") and find_spec("schemathesis")), reason="needs git and the dev tools"
)


def call(*command, **options):
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)


def files_under(folder):
    found = (each for name in PACKAGES for each in (folder / name).rglob("*") if each.is_file())
    return {each.relative_to(folder) for each in found if "__pycache__" not in each.parts}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_it_serves_the_demo_and_settles_a_month(with_demo, tmp_path, origin):
    source, place = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build"))
    if origin == "wheel":
        call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        (wanted,) = tmp_path.glob("radesk-*.whl")
    else:
        git = ("git", "-c", "user.name=Test", "-c", "user.email=test@radesk.example")
        for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            call(*git, *arguments, cwd=source)
        wanted = f"git+{source.as_uri()}"
    venv.create(place, symlinks=True)
    installed = Path(sysconfig.get_path("purelib", vars={"base": place}))
    (installed / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    call(place / "bin" / "python", "-m", "pip", "install", *OFFLINE, wanted)
    shutil.rmtree(source)
    with_demo.program, with_demo.folder = [place / "bin" / "radesk"], tmp_path

    assert files_under(installed) == files_under(ROOT)
    with with_demo.serve("--demo") as server:
        page = server.get("sign-in/") + server.get("api/v1/docs/")
        assert "Choose a role" in page
        assert all(server.get(path) for path in re.findall(r'"/(static/[^"]+)"', page))
    lines = with_demo.run("settle", "2024-06", "--out", "-", RADESK_DEMO="1").stdout
    assert "2024-06,BIRCH_2_CT2,NORTH,generic," in lines
