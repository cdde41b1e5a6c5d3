"""What a process imports before it works is most of the time that it takes to start."""

import os
import subprocess
import sys

import pytest

from tests.support.processes import ROOT

SLOW = ("polars", "rest_framework.serializers", "django_tables2")


@pytest.mark.parametrize(
    ("modules", "needed"), [("seals", ""), ("tasks", ""), ("loaders", "polars")]
)
def test_commands_and_workers_import_no_slow_library_that_they_can_do_without(
    modules, needed, tmp_path
):
    program = (
        "import django, sys; django.setup(); from outages.platform.discovery import discover; "
        f"discover({modules!r}); print(*(each for each in {SLOW} if each in sys.modules))"
    )
    variables = {"DJANGO_SETTINGS_MODULE": "config.settings", "RADESK_HOME": str(tmp_path)}
    found = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | variables, cwd=ROOT, text=True
    )
    assert found.strip() == needed
