import pytest

from settlement.backstop.models import Case
from tests.support.planning import CLOSED, evaluate, represent, share


@pytest.fixture(autouse=True)
def represented(cast):
    represent(cast)


@pytest.fixture
def case(cast):
    """LSE1 lacks 50 MW of local RA in September, and LSE2 100. A and C are free."""
    share(cast, "LSE1", 50, 300)
    share(cast, "LSE2", 100, 700)
    evaluate(cast, CLOSED)
    return Case.objects.get()
