import pytest


@pytest.fixture
def rival_spare(cast):
    """RIVAL_S has 77 MW free."""
    cast.units("RIVAL_S,RIVAL,90")
    cast.plans("RIVAL_S,2024-07-01,2024-07-31,13,0,LSE1")
