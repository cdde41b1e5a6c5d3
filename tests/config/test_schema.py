"""The schema is sound, and Schemathesis finds no server error and no answer that breaks it."""

import os

import pytest
from django.core import signals
from django.db import close_old_connections, transaction
from django.test import Client
from django.urls import resolve
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from config.urls import api
from outages.platform.accounts.services import issue_token
from outages.platform.api.views import schema_document
from tests.config.routes import RULES
from tests.support.cast import NOW, SYSTEM

EXAMPLES = int(os.environ.get("RADESK_TEST_EXAMPLES", 4))
SHARES = 4


def test_the_schema_is_valid_and_has_every_route(db):
    schema_document.cache_clear()
    GENERATOR_STATS.reset()
    document = Client().get("/api/v1/schema/").json()

    validate_schema(document)
    assert not GENERATOR_STATS  # No warning, such as for a field of unknown type.
    assert len(document["paths"]) == len(api.urls)


def test_the_reference_page_loads_nothing_from_another_host(db):
    page = Client().get("/api/v1/docs/")
    assert "swagger-ui-bundle.js" in page.text
    assert "//" not in page.text


@pytest.fixture
def kept_connection():
    """As Django's own test client does, since the test's data is in an open transaction."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.parametrize("share", range(SHARES))
def test_schemathesis(cast, records, kept_connection, share):
    """Each operation gets valid and invalid input from a role that may use it, on a real record."""
    schemathesis = pytest.importorskip("schemathesis", reason="needs requirements-dev.txt")
    from schemathesis.specs.openapi import checks

    from config.wsgi import application

    wanted = (
        schemathesis.checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    )
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    operations = [each.ok() for each in schema.get_all_operations()]
    assert len(operations) > 250

    for operation in operations[share::SHARES]:
        names = [each.name for each in operation.path_parameters]
        route = resolve(operation.path.format(**dict.fromkeys(names, "2024"))).view_name
        record, readers, writers = RULES[route]
        roles = readers if operation.method == "get" else writers[operation.method]
        role = next(each for each in ("owner", *sorted(roles)) if each in roles)
        _, key = issue_token(actor=SYSTEM, now=NOW, user=getattr(cast, role).user, name="test")
        modes = [
            operation.as_strategy(generation_mode=each) for each in schemathesis.GenerationMode
        ]

        @seed(2024)
        @settings(
            max_examples=EXAMPLES,
            derandomize=False,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(case=st.one_of(modes))
        def exercise(names, record, key, case):
            case.path_parameters = {name: str(records[record]) for name in names}
            with transaction.atomic():
                case.call_and_validate(headers={"Authorization": f"Token {key}"}, checks=wanted)
                transaction.set_rollback(True)

        exercise(names, record, key)
