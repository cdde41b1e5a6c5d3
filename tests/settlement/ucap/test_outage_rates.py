import pytest
from django.core.management import call_command

from outages.platform.errors import RuleBroken

HOURS = """﻿START DATETIME,END DATETIME,SEASON,DEMAND HOUR
2024-03-10 02:00,2024-03-10 03:00,Spring,FALSE
2024-07-07 16:00,2024-07-07 17:00,Summer,TRUE
2024-07-08 15:00,2024-07-08 16:00,Summer,FALSE
2024-07-08 16:00,2024-07-08 17:00,Summer,TRUE
2024-07-09 16:00,2024-07-09 17:00,Summer,TRUE
"""


@pytest.fixture
def hours(tmp_path):
    (path := tmp_path / "hours.csv").write_text(HOURS)
    return str(path)


def test_it_sums_forced_mwh_of_every_nature_in_the_listed_hours_of_its_days(cast, hours, capsys):
    cast.file("2024-07-01", "2024-07-08 16:20")
    cast.file("2024-07-01", "2024-07-20", mw=7)
    cast.file("2024-07-01", "2024-07-20", on="C", mw=1, nature_of_work="UNIT_TESTING")
    cast.file("2024-07-08 17:00", "2024-07-09 16:00", on="D", mw=9)
    cast.report("1,RIVAL_B,PLANNED,PLANT_MAINTENANCE,2024-07-01 00:00,2024-07-20 00:00,50")

    call_command("outage_rates", "2024-07-08", "2024-07-09", hours=hours, out="-")

    assert capsys.readouterr() == (
        "resource_id,nature_of_work,outage_mwh\nA,PLANT_TROUBLE,47.3333\nC,UNIT_TESTING,2.0000\n",
        "2 rows, over 2 hours.\n",
    )


@pytest.mark.parametrize(
    ("days", "options", "cause"),
    [
        (("July", "2024-07-09"), {}, "'July' is not a day"),
        (("2024-07-09", "2024-07-08"), {}, "Put the earlier day first"),
        (("2024-08-01", "2024-08-31"), {}, "has no assessed hour"),
        (("2024-07-08", "2024-07-09"), {"hours": "absent.csv"}, "The file cannot be read"),
        (("2024-07-08", "2024-07-09"), {"out": "absent/out.csv"}, "there is no folder"),
    ],
)
def test_a_refusal_names_its_cause(db, hours, days, options, cause):
    with pytest.raises(RuleBroken, match=cause):
        call_command("outage_rates", *days, **{"hours": hours, "out": "-", **options})
