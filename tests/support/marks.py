import pytest


def extended(*values):
    """Parameters that `./run test` includes and `.ci/run` has no time for."""
    return [pytest.param(each, marks=pytest.mark.extended) for each in values]
