from config.desk.home.worklists import worklist
from substitution.models import Substitution
from tests.support.cast import NOW, pt


def form(cast, **change):
    fields = {"market": "DA", "start": "2024-07-01T00:00", "end": "2024-07-13T00:00"}
    return fields | {f"mw_{cast.resource('C').pk}": "100"} | change


def test_the_sc_is_told_when_the_start_moves(cast):
    outage = cast.file("2024-07-01")
    page = cast.browser("owner").post(f"/outages/{outage.pk}/cover/", form(cast), follow=True)
    assert "Its start moved to 3 Jul 2024, 00:00 PT" in page.text


def test_a_refused_request_keeps_its_mw_and_says_why(cast):
    outage = cast.file("2024-07-01", mw=80)
    page = cast.browser("owner").post(f"/outages/{outage.pk}/cover/", form(cast))
    assert "leaves 80 MW of RA to cover" in page.context["form"].errors["substitutes"][0]
    assert 'value="100"' in page.text
    assert not Substitution.objects.exists()


def test_the_form_opens_on_the_next_stretch_that_lacks_cover(cast):
    outage = cast.file("2024-07-08", "2024-07-13")
    cast.approve(cast.cover(outage, "2024-07-08", "2024-07-11"))
    page = cast.browser("owner").get(f"/outages/{outage.pk}/cover/")
    assert page.context["form"].initial == {
        "market": "DA",
        "start": pt("2024-07-11"),
        "end": pt("2024-07-13"),
    }


def test_the_scs_home_asks_for_cover_only_where_it_would_help(cast):
    def titles():
        return [item.title for item in worklist(cast.owner, NOW) if item.action == "Find cover"]

    cast.file("2024-07-13", "2024-07-14", nature_of_work="UNIT_TESTING")
    cast.file("2024-07-01 08:00", "2024-07-01 11:00")
    cast.file(on="D", mw=60)
    cast.file("2024-08-01", "2024-08-02")
    assert titles() == []
    outage = cast.file()
    assert titles() == ["Cover 100 MW of RA on A"]
    filed = cast.cover(outage, "2024-07-08", C=70)
    assert titles() == ["Cover 30 MW of RA on A"]
    cast.approve(filed)
    cast.cover(outage, "2024-07-08", C=30)
    assert titles() == []
