import pytest
from django.core.management import call_command

from outages.platform.errors import RuleBroken
from settlement.statements.models import Run


def test_it_stores_each_month_in_order_and_writes_its_lines(cast, clock, tmp_path):
    cast.file()
    clock.move_to("2024-09-15")

    call_command("settle", "2024-07:2024-08", out=str(tmp_path / "out.csv"))

    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == [
        "2024-07,A,OWN,generic,100.0000,77.2727,75868.91,0.00",
        "2024-07,RIVAL_B,RIVAL,generic,200.0000,100.0000,0.00,-39636.00",
        "2024-08,A,OWN,generic,100.0000,100.0000,0.00,-12077.64",
        "2024-08,RIVAL_B,RIVAL,generic,200.0000,100.0000,0.00,-24155.27",
    ]
    assert [(run.status, run.edition) for run in Run.objects.all()] == [("done", "draft")] * 2


def test_the_rules_can_be_chosen_for_an_earlier_month(cast):
    call_command("settle", "2017-06", rules="raaim-2018", out="-")
    assert Run.objects.get().pools.get().price_usd == 3786


@pytest.mark.parametrize(
    ("months", "options", "cause"),
    [
        ("2024-08:2024-07", {}, "Put the earlier month first"),
        ("2024-07:", {}, "not a month"),
        ("2016-10:2016-12", {}, "October 2016 needs an availability standard"),
        ("2024-07", {"rules": "raaim"}, "is not a rule set"),
        ("2012-07", {"rules": "raaim-2018"}, "No value of “Backstop soft offer cap”"),
        ("2024-07", {"standard": "96"}, "only to the scp rules"),
        ("2024-07", {"out": "absent/out.csv"}, "there is no folder absent"),
    ],
)
def test_a_refusal_stores_no_run(cast, months, options, cause):
    with pytest.raises(RuleBroken, match=cause):
        call_command("settle", months, **{"out": "-", **options})
    assert not Run.objects.exists()
