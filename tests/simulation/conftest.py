import pytest

from tests.simulation.world import STEPS, furnish


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        first, steps = (metafunc.config.getoption(name) for name in ("--first-seed", "--steps"))
        metafunc.parametrize("seed", range(first, first + steps // STEPS))


@pytest.fixture
def market(cast):
    furnish(cast)
    return cast
