"""The reference pages' examples, run as they are printed."""

import shlex
import shutil
import subprocess

import pytest

from tests.support.docs import examples
from tests.support.processes import eventually

ISSUE_TOKEN = ("adduser", "reader", "--role", "sc", "--org", "NORTH", "--token")


def run_page(page, installation, folder, **variables):
    (folder / "run").write_text(
        f'#!/bin/sh\nexec {shlex.join(map(str, installation.program))} "$@"'
    )
    (folder / "run").chmod(0o700)
    result = subprocess.run(
        ["bash", "-e", "-c", examples(page, "sh")],
        cwd=folder,
        env=installation.environment | variables | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_files(embedded, tmp_path):
    printed = run_page("files.md", embedded, tmp_path)
    assert printed.splitlines()[1].startswith("2024-07,MESA_2_CT1,ACME,generic,99.5000,77.2727,")


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_api(with_demo, served_demo, tmp_path):
    key = with_demo.run(*ISSUE_TOKEN, RADESK_DEMO="1").stdout.strip()

    printed = run_page("api.md", with_demo, tmp_path, KEY=key, URL=served_demo.url.rstrip("/"))

    assert printed.count("Bearing failure") == 2  # As filed, and as listed.
    outcome = eventually(lambda: served_demo.call("uploads/", key)["results"][0]["outcome"])
    assert outcome["added"] == 1
