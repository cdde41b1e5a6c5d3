"""Servers that stop answering without hanging up. Every wait for one ends."""

import json
import os
import shutil
import signal
import socket
import ssl
from urllib.parse import urlsplit

import pytest
from django.db import OperationalError, connection
from kombu import Connection
from kombu import exceptions as kombu

from config import environment
from tests.journeys.test_faults import (
    MONTH,
    TRIP,
    assert_settled_once,
    let_minutes_pass,
    own_redis,
    prepare,
)
from tests.support.processes import eventually
from tests.support.relay import relay_to


def service(variable):
    return os.environ.get(variable) or pytest.skip(f"needs {variable}")


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server on PATH")
def test_a_frozen_broker_and_then_a_frozen_and_a_stopped_database(on_services, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    keys, direct = prepare(on_services), dict(on_services.environment)
    signed = {"Authorization": f"Token {keys['sc']}"}
    with own_redis(port, tmp_path) as broker, relay_to(direct["DATABASE_URL"]) as database:
        on_services.environment["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        on_services.environment["DATABASE_URL"] = database.url.split("?")[0] + "?connect_timeout=2"
        with on_services.serve() as server:
            eventually(lambda: server.ask("readyz")[0] == 200)
            os.kill(pid := broker.info()["process_id"], signal.SIGSTOP)
            try:
                run = server.call("settlement-runs/", keys["first"], MONTH)
                assert server.call("outages/", keys["sc"], TRIP)["status"] == "out"
                assert server.ask("healthz")[0] == 200
                assert json.loads(server.ask("readyz")[2])["checks"]["broker"] is False
            finally:
                os.kill(pid, signal.SIGCONT)
            assert "The cache failed" in server.process.log.read_text()
            let_minutes_pass(on_services)
            assert_settled_once(on_services, server, keys["first"], run)

            with database.frozen():
                assert server.ask("healthz")[0] == 503
            with database.stopped():
                assert server.ask("api/v1/outages/", **signed)[0] == 503
                status, _, page = server.ask("outages/", Cookie=f"radesk={'a' * 32}")
                assert (status, "The database did not answer" in page) == (503, True)
            eventually(lambda: server.ask("api/v1/outages/", **signed)[0] == 200)
            later = server.call("settlement-runs/", keys["first"], MONTH)
            let_minutes_pass(on_services)
            assert_settled_once(on_services, server, keys["first"], later)


@pytest.fixture
def through_relay(db):
    with relay_to(service("DATABASE_URL")) as relay:
        other = connection.copy()
        other.settings_dict |= {"HOST": "127.0.0.1", "PORT": urlsplit(relay.url).port}
        other.settings_dict["OPTIONS"]["connect_timeout"] = 2
        yield relay, other
        other.close()


def test_a_slow_query_is_waited_for_and_one_to_a_frozen_server_is_not(through_relay, settings):
    relay, other = through_relay
    assert other.cursor().execute("SELECT 1 FROM pg_sleep(2.5)").fetchone() == (1,)
    cursor = other.cursor()
    with relay.frozen(), pytest.raises(OperationalError, match="has stopped answering"):
        cursor.execute("SELECT 1")
    other.close()
    settings.DATABASE_PATIENCE_SECONDS = 0.3
    with pytest.raises(OperationalError, match="had no answer"):
        other.cursor().execute("SELECT pg_sleep(3)")


def test_the_brokers_certificate_is_checked(monkeypatch, tmp_path):
    trustme = pytest.importorskip("trustme", reason="needs requirements-dev.txt")
    authority, plain = trustme.CA(), service("REDIS_URL")
    authority.cert_pem.write_to_path(trusted := tmp_path / "ca.pem")

    def connect(name, query=""):
        authority.issue_cert(name).configure_cert(tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
        with relay_to(plain, tls) as relay:
            monkeypatch.setenv("REDIS_URL", relay.url.replace("redis:", "rediss:") + query)
            with Connection(environment.redis_url()) as broker:
                return broker.ensure_connection(max_retries=0).connected

    assert connect("127.0.0.1", f"?ssl_ca_certs={trusted}")
    with pytest.raises(kombu.OperationalError, match="unable to get local issuer"):
        connect("127.0.0.1")
    with pytest.raises(kombu.OperationalError, match="mismatch"):
        connect("other.radesk.example", f"?ssl_ca_certs={trusted}")
