"""Real processes, broken on purpose. Nothing acknowledged is lost, and nothing happens twice."""

import csv
import json
import os
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import redis

from tests.support.cast import REPORT_HEADER
from tests.support.processes import ROOT, eventually

CASE = ROOT / "tests" / "cases" / "raaim-2016-rules"
MONTH = {"month": "2017-06"}
STORING = 'INSERT INTO "statements_missedoffer"'
"""By then a run has written its pool and lines, and has not committed."""
FIGURES = ("resource_id", "availability_pct", "charge_usd", "payment_usd")
SET_UP = f"""
from django.core.management import call_command
for kind in ("resources", "supply_plans", "outages", "bids", "substitutions"):
    call_command("load", kind, f"{CASE}/{{kind}}.csv")
for name in ("first", "second", "admin", "coordinator"):
    role = "settlement" if name in ("first", "second") else name
    call_command("adduser", name, "--role", role, "--token")
call_command("adduser", "sc", "--role=sc", "--org={{sc}}", "--token", "--email=sc@radesk.example")
"""
with (CASE / "resources.csv").open() as fleet:
    UNIT = next(csv.DictReader(fleet))
TRIP = {
    "resource": UNIT["resource_id"],
    "kind": "forced",
    "nature_of_work": "PLANT_TROUBLE",
    "start": "2024-07-01T08:45",
    "curtailment_mw": "0.1",
    "description": "Tripped.",
}


def prepare(installation):
    """Loads the case. Returns a token for each user."""
    installation.environment["TEST_PAUSES"], installation.expects_faults = "1", True
    script = SET_UP.replace("{sc}", UNIT["sc"])
    keys = installation.run("shell", "--no-imports", "--command", script).stdout.split()
    return dict(zip(("first", "second", "admin", "coordinator", "sc"), keys, strict=True))


def let_minutes_pass(installation):
    """For the sweep, which goes by a job's last sign of life."""
    installation.sql("UPDATE jobs_job SET touched_at = '2024-07-01 00:00:00'")


def assert_settled_once(installation, server, key, run):
    url = f"settlement-runs/{run['id']}/"
    eventually(lambda: server.call(url, key)["status"] in ("done", "failed"))
    with (CASE / "expected.csv").open() as expected:
        assert [
            [row[name] for name in FIGURES] for row in server.call(f"{url}lines/", key)["results"]
        ] == [[row[name] for name in FIGURES] for row in csv.DictReader(expected)]
    history = server.call(f"{url}history/", key)["results"]
    assert [each["action"] for each in history if "stale" not in each["action"]] == [
        "computed",
        "started",
    ]


@pytest.mark.parametrize("installation", ["on_services", "embedded"], indirect=True)
def test_a_worker_killed_in_mid_run(installation):
    keys = prepare(installation)
    with installation.serve() as server:
        installation.pause_at(STORING)
        run = server.call("settlement-runs/", keys["first"], MONTH)
        os.kill(installation.paused_process(), signal.SIGKILL)
        let_minutes_pass(installation)

        assert_settled_once(installation, server, keys["first"], run)
        assert installation.sql("SELECT attempts FROM jobs_job") == [(2,)]


def test_a_job_that_kills_its_worker_fails_by_itself_and_the_server_stays_up(embedded):
    keys = prepare(embedded)
    with embedded.serve() as server:
        embedded.pause_at(STORING)
        url = f"settlement-runs/{server.call('settlement-runs/', keys['first'], MONTH)['id']}/"
        for death in range(4):
            worker = embedded.paused_process()
            os.kill(worker, signal.SIGKILL)
            embedded.resume()
            embedded.pause_at(STORING)
            let_minutes_pass(embedded)
            if death == 2:
                eventually(lambda: server.call(url, keys["first"])["status"] == "failed")
                run = server.call("settlement-runs/", keys["first"], MONTH)
        (embedded.home / "pause").unlink()

        assert_settled_once(embedded, server, keys["first"], run)
        assert "during each of 3 attempts" in server.call("jobs/1/", keys["admin"])["error"]


@contextmanager
def own_redis(port, folder):
    options = ("--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder))
    with subprocess.Popen(["redis-server", *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("Ready to accept" in line for line in process.stdout)
            with redis.Redis("127.0.0.1", port) as client:
                yield client
        finally:
            process.terminate()


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server on PATH")
def test_the_broker_down_and_then_emptied(on_services, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    on_services.environment["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
    keys = prepare(on_services)
    with on_services.serve() as server:
        first = server.call("settlement-runs/", keys["first"], MONTH)
        assert server.call("outages/", keys["sc"], TRIP)["status"] == "out"
        status, _, content = server.ask("readyz")
        assert (status, json.loads(content)["checks"]["broker"]) == (503, False)
        on_services.pause_at('UPDATE "statements_run"')
        let_minutes_pass(on_services)

        with own_redis(port, tmp_path) as broker:
            worker = on_services.paused_process()
            os.kill(worker, signal.SIGSTOP)
            second = server.call("settlement-runs/", keys["first"], MONTH)
            broker.flushall()
            os.kill(worker, signal.SIGCONT)
            on_services.resume()
            assert_settled_once(on_services, server, keys["first"], first)
            let_minutes_pass(on_services)

            assert_settled_once(on_services, server, keys["first"], second)
            assert server.ask("readyz")[0] == 200


def test_a_dropped_connection_and_two_people_issuing_one_month(on_services):
    keys = prepare(on_services)
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    with on_services.serve() as server, ThreadPoolExecutor() as pool:
        on_services.pause_at(STORING)
        run = server.call("settlement-runs/", keys["first"], MONTH)
        on_services.paused_process()
        on_services.sql(f"SELECT pg_terminate_backend(pid, 5000) {others}")
        on_services.resume()

        assert_settled_once(on_services, server, keys["first"], run)
        assert on_services.sql("SELECT attempts FROM jobs_job") == [(2,)]

        def issue(name):
            path = f"api/v1/settlement-runs/{run['id']}/issue/"
            return server.ask(path, "", Authorization=f"Token {keys[name]}")[0]

        on_services.pause_at('INSERT INTO "statements_statement"')
        first = pool.submit(issue, "first")
        on_services.paused_process()
        second = pool.submit(issue, "second")
        eventually(lambda: on_services.sql(f"SELECT 1 {others} AND wait_event = 'advisory'"))
        on_services.resume()

        assert (first.result(), second.result()) == (200, 409)
        assert on_services.sql("SELECT count(*) FROM statements_statement") == [(1,)]


def test_the_server_killed_in_mid_load_while_a_filing_waits(embedded):
    keys = prepare(embedded)
    loaded = "SELECT count(*) FROM requests_outage WHERE mrid LIKE 'NEW%'"
    rows = (
        f"NEW{n},{UNIT['resource_id']},FORCED,PLANT_TROUBLE,2024-06-01,2024-06-02,1"
        for n in range(50)
    )
    parts = {
        'name="kind"': "outages",
        'name="files"; filename="a.csv"': "\n".join([REPORT_HEADER, *rows]),
    }
    body = "".join(
        f"--b\r\nContent-Disposition: form-data; {n}\r\n\r\n{v}\r\n" for n, v in parts.items()
    )
    admin = {"Authorization": f"Token {keys['admin']}"}

    def status(server):
        return server.call("uploads/1/", keys["admin"])["status"]

    with embedded.serve() as server, ThreadPoolExecutor() as pool:
        embedded.pause_at('UPDATE "uploads_upload"')
        server.ask(
            "api/v1/uploads/",
            f"{body}--b--",
            Content_Type="multipart/form-data; boundary=b",
            **admin,
        )
        embedded.paused_process()  # It holds SQLite's one write lock.
        filing = pool.submit(server.call, "outages/", keys["sc"], TRIP)
        assert (status(server), filing.done()) == ("checking", False)  # Reading goes on.
        embedded.resume()
        assert filing.result()["status"] == "out"

        eventually(lambda: status(server) == "previewed")
        embedded.pause_at('UPDATE "uploads_uploadedfile"')  # All is written, and not committed.
        assert server.ask("api/v1/uploads/1/confirm/", "", **admin)[0] == 202
        embedded.paused_process()
        os.killpg(server.process.pid, signal.SIGKILL)

    assert embedded.sql(loaded) == [(0,)]
    let_minutes_pass(embedded)
    with embedded.serve() as server:
        eventually(lambda: status(server) == "stored")
    assert embedded.sql(loaded) == [(50,)]
    embedded.run("verify_audit")


def test_two_workers_share_a_run_that_is_delivered_twice_while_its_data_changes(
    on_services, tmp_path
):
    keys = prepare(on_services)
    on_services.environment["RADESK_GROUP_SIZE"] = "5"
    row = f"LATE,{UNIT['resource_id']},FORCED,PLANT_TROUBLE,2017-06-01,2017-07-01,{UNIT['pmax_mw']}"
    (tmp_path / "late.csv").write_text(f"{REPORT_HEADER}\n{row}")
    again = "from outages.platform.jobs.delivery import send; assert send('jobs.run', 1)"
    with on_services.serve() as server:
        on_services.pause_at('UPDATE "jobs_part" SET "is_taken"')
        run = server.call("settlement-runs/", keys["first"], MONTH)
        on_services.paused_process()
        on_services.run("load", "outages", tmp_path / "late.csv")
        on_services.run("shell", "--command", again)

        filed = server.call("outages/", keys["sc"], TRIP | {"start": "2024-07-09T00:00"})
        server.call(f"outages/{filed['id']}/cancel/", keys["coordinator"], {"reason": "A mistake."})
        eventually(lambda: list(on_services.home.glob("mail/*")))  # It passes the paused run.
        with on_services.start("start", "worker"):
            eventually(lambda: not on_services.sql("SELECT 1 FROM jobs_part WHERE result IS NULL"))
            assert on_services.sql("SELECT count(*) > 4 FROM jobs_part") == [(True,)]
            on_services.resume()

        assert_settled_once(on_services, server, keys["first"], run)
        assert on_services.sql("SELECT attempts FROM jobs_job") == [(1,)]
