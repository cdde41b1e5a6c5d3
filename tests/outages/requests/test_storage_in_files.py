from outages.requests.models import Outage
from tests.support.cast import REPORT_HEADER
from tests.support.settling import register
from tests.support.uploads import confirm, send


def test_an_upload_gives_a_batterys_lost_charging_mw_and_energy(cast):
    register(cast, "B", "storage", pmin_mw=-100)
    row = ",B,FORCED,PLANT_TROUBLE,2024-07-08 00:00,2024-07-09 00:00,10,20,80.5"
    confirm(
        cast.owner, send(cast.owner, "outages", f"{REPORT_HEADER},CHARGING MW,ENERGY MWH\n{row}")
    )
    outage = Outage.objects.get()
    assert (outage.charging_mw, outage.energy_mwh) == (20, 80.5)
