import pytest

from outages.platform.errors import Conflict, RuleBroken
from outages.requests.models import Outage
from outages.requests.services import cancel_outage
from tests.support.cast import NOW, pt


def test_a_colleague_cancels_before_the_start(cast):
    for outage in (cast.file(), cast.request()):
        assert cancel_outage(actor=cast.colleague, now=NOW, outage=outage).status == "cancelled"


def test_once_it_has_begun_only_a_coordinator_with_a_reason_can(cast):
    outage, now = cast.file("2024-07-08"), pt("2024-07-08")
    with pytest.raises(Conflict, match="has begun"):
        cancel_outage(actor=cast.owner, now=now, outage=outage)
    with pytest.raises(RuleBroken, match="reason"):
        cancel_outage(actor=cast.coordinator, now=now, outage=outage)
    cancelled = cancel_outage(actor=cast.coordinator, now=now, outage=outage, reason="Wrong unit.")
    assert (cancelled.status, cancelled.reason) == ("cancelled", "Wrong unit.")


def test_loaded_history_cannot_be_cancelled(cast):
    cast.report("1,A,FORCED,PLANT_TROUBLE,2024-07-08,2024-07-09,10")
    with pytest.raises(Conflict, match="restated row"):
        cancel_outage(actor=cast.coordinator, now=NOW, outage=Outage.objects.get(), reason="No.")
