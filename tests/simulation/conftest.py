import pytest

from tests.simulation.world import STEPS, furnish


def pytest_generate_tests(metafunc):
    """Ten seeds to a test, so that a long search can be shared among processes."""
    if "seeds" in metafunc.fixturenames:
        first, steps = (metafunc.config.getoption(name) for name in ("--first-seed", "--steps"))
        seeds = range(first, first + steps // STEPS)
        blocks = [seeds[at : at + 10] for at in range(0, len(seeds), 10)]
        metafunc.parametrize("seeds", blocks, ids=lambda block: str(block.start))


@pytest.fixture
def market(cast):
    furnish(cast)
    return cast
