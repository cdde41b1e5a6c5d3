import pytest

from tests.simulation.world import STEPS, furnish

USUAL_SEEDS = {"2015": range(10), "2020": range(5), "2021": range(2, 12), "switching": range(5)}


def pytest_generate_tests(metafunc):
    """Ten seeds to a test, so that a long search can be shared among processes."""
    if "seeds" in metafunc.fixturenames:
        first, steps = (metafunc.config.getoption(name) for name in ("--first-seed", "--steps"))
        blocks = []
        for edition, usual in USUAL_SEEDS.items():
            seeds = range(first, first + steps // STEPS) if steps else usual
            blocks += [(edition, seeds[at : at + 10]) for at in range(0, len(seeds), 10)]
        metafunc.parametrize(
            ("edition", "seeds"), blocks, ids=lambda each: str(getattr(each, "start", each))
        )


@pytest.fixture
def market(cast):
    furnish(cast)
    return cast
