import pytest

from tests.support.cast import pt
from tests.support.settling import ISSUED, statement


@pytest.fixture
def outage(cast):
    """The rulebook's example: A is wholly out from 8 to 12 July."""
    return cast.file()


@pytest.fixture
def july(cast, clock, outage):
    """Its statement. A pays $75,868.91, RIVAL_B is paid $39,636.00 and $36,232.91 is left."""
    clock.move_to(pt(ISSUED))
    return statement(cast)
