import shutil
import signal
import socket
import stat

import pytest

from tests.support.processes import eventually

needs_ps = pytest.mark.skipif(not shutil.which("ps"), reason="needs the ps command")


@pytest.mark.parametrize(
    ("installation", "edition", "folder"),
    [("embedded", "2021", "demo-2021"), ("on_services", "", "demo")],
    indirect=["installation"],
)
def test_the_demo_keeps_changes_until_reset_and_shares_nothing_with_a_real_server(
    installation, edition, folder
):
    in_demo = {"RADESK_DEMO": "1", "RADESK_DEMO_EDITION": edition}
    flags = ("--demo", "--edition", edition) if edition else ("--demo",)

    def add_visitor():
        arguments = ("adduser", "visitor", "--role", "auditor", "--token")
        return installation.run(*arguments, check=False, **in_demo).returncode

    installation.run("migrate", **in_demo)
    assert add_visitor() == 0
    with installation.serve(*flags):
        assert add_visitor() == 1
    with installation.serve(*flags, "--reset") as demo:
        key = installation.run(
            "adduser", "reader", "--role", "auditor", "--token", **in_demo
        ).stdout
        in_force = [
            e["code"] for e in demo.call("editions/", key.strip())["results"] if e["is_in_force"]
        ]
        assert in_force == [edition or "2015"]
        assert "Choose a role" in demo.get("sign-in/")
        assert add_visitor() == 0
    with installation.serve() as server:
        assert server.get("healthz") == '{"status": "ok"}'
        page = server.get("sign-in/")
        assert "Choose a role" not in page
        assert "There are no accounts yet" in page

        token = installation.run(
            "adduser", "staff", "--role", "settlement", "--token"
        ).stdout.strip()
        assert server.call("resources/", token) == {"results": [], "next": None}
        run = server.call("settlement-runs/", token, {"month": "2024-06"})
        assert run["status"] == "queued"
        eventually(lambda: server.call(f"settlement-runs/{run['id']}/", token)["status"] == "done")

    keys = [installation.home / "secret_key", installation.home / folder / "secret_key"]
    assert len({key.read_text() for key in keys}) == 2
    assert {stat.S_IMODE(key.stat().st_mode) for key in keys} == {0o600}
    assert (installation.home / "radesk.sqlite3").exists() != (
        "DATABASE_URL" in installation.environment
    )


@needs_ps
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str)
def test_stopping_the_server_stops_the_worker_and_the_scheduler(embedded, number):
    with embedded.serve() as server:
        server.get("healthz")
        running = " ".join(server.living_processes())
        assert "worker" in running
        assert "beat" in running
        server.process.send_signal(number)
        assert server.process.wait() == (-number if number == signal.SIGKILL else 0)
        eventually(lambda: not server.living_processes())


def test_a_port_in_use_is_refused(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = embedded.run("serve", "--port", taken.getsockname()[1], check=False)
    assert result.returncode == 1
    assert "Choose another with --port" in result.stderr


def test_reset_never_touches_real_data(embedded):
    result = embedded.run("serve", "--reset", check=False)
    assert (result.returncode, result.stderr) == (
        1,
        "--reset erases the demo, so it needs --demo.\n",
    )
