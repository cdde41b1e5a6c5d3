import pytest

from tests.support.planning import represent


@pytest.fixture(autouse=True)
def represented(cast):
    represent(cast)
