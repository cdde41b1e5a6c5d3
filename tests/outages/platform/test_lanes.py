"""Each case runs in a process of its own, since only one with no threads can fork."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.processes import PATIENCE_SECONDS, ROOT

PROGRAM = """
import json, os, sys, threading, time
from outages.platform.lanes import two_lanes

count, fault, first = int(sys.argv[1]), sys.argv[2], os.getpid()

def step(index, await_earlier, report):
    if fault == f"refuse {index}":
        raise SystemExit(f"Step {index} is refused.")
    if fault == f"kill {index}" and os.getpid() != first:
        os.kill(os.getpid(), 9)
    time.sleep(0.05 * (index % 3 == 0))
    await_earlier()
    print(json.dumps([index, "first" if os.getpid() == first else "second"]), flush=True)
    return 100 + index

if fault == "thread":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
os.sched_getaffinity = lambda _: {0, 1}
with two_lanes(step, count) as take_all:
    print(json.dumps(take_all(lambda share, step: None)))
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a second lane")


def run(count, fault=""):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, str(count), fault],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "config.settings"},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr


@pytest.mark.parametrize(
    ("fault", "lanes"),
    [
        ("", "first"),
        ("", "first second first second"),
        ("", "first second first second first"),
        ("kill 3", "first second first first first first"),
        ("thread", "first first first"),
    ],
)
def test_each_step_is_finished_once_and_in_order(fault, lanes):
    expected = [list(each) for each in enumerate(lanes.split())]
    ids = [100 + index for index, _ in expected]
    assert run(len(expected), fault) == ([*expected, ids], "")


@pytest.mark.parametrize("index", [0, 1, 2, 3])
def test_a_refusal_in_either_lane_ends_the_series_there_and_is_told_once(index):
    finished, errors = run(6, f"refuse {index}")
    assert [each[0] for each in finished] == list(range(index))
    assert errors == f"Step {index} is refused.\n"
