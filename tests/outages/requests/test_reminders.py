import pytest

from outages.platform.clock import SECOND
from outages.platform.notices.models import Notice
from outages.requests.services import follow_clock
from outages.requests.services.reminders import send_reminders
from substitution.services import announcements
from tests.support.cast import NOW, pt


def waiting(cast):
    cast.request()


def waiting_change(cast):
    cast.change(cast.accept(cast.request("2024-07-20", "2024-07-21")), start="2024-07-15")


def postponement(cast):
    cast.change(cast.accept(cast.request()), start="2024-07-22", end="2024-07-23")


def waiting_cover(cast):
    cast.cover(cast.file())


def approved(cast):
    cast.accept(cast.request())


def out(cast):
    cast.start(cast.accept(cast.request()), "2024-07-15")


def forced(cast):
    cast.file()
    follow_clock(now=pt("2024-07-09"))


def draft(cast):
    cast.request(draft=True)


SC, DESK = {"owner", "colleague"}, {"coordinator"}


@pytest.mark.parametrize(
    ("arrange", "first_at", "words", "told"),
    [
        (waiting, "2024-07-14", "needs a decision by 15 Jul 2024", DESK),
        (waiting_change, "2024-07-14", "needs a decision by 15 Jul 2024", DESK),
        (postponement, "2024-07-14", "needs a decision by 15 Jul 2024", DESK),
        (waiting_cover, "2024-07-09", "needs a decision by 10 Jul 2024", DESK),
        (approved, "2024-07-15 01:00:01", "not been reported as started", SC | DESK),
        (out, "2024-07-17", "is due back", SC),
        (forced, "2024-07-12 18:00", "is taken to end on 13 Jul 2024", SC),
        (draft, "2024-07-05 23:59:59", "must be filed by 7 Jul 2024, 23:59", SC),
    ],
)
def test_each_reminder_comes_on_time_to_the_right_people_and_once(
    cast, arrange, first_at, words, told
):
    def remind(now):
        send_reminders(now=now)
        announcements.send_reminders(now=now)
        return sorted(Notice.objects.values_list("user__username", "title"))

    arrange(cast)
    Notice.objects.all().delete()
    assert remind(pt(first_at) - SECOND) == []
    sent = remind(pt(first_at))
    assert [name for name, title in sent if words in title] == sorted(told)
    assert remind(pt(first_at) + 60 * SECOND) == sent


def test_loaded_history_is_never_chased(cast):
    cast.report(
        "1,A,PLANNED,PLANT_MAINTENANCE,2024-06-30,2024-07-02,100",
        "2,C,FORCED,PLANT_TROUBLE,2024-06-30,2024-07-01 10:00,100",
    )
    send_reminders(now=NOW)
    assert not Notice.objects.exists()


def test_short_notice_is_announced_to_the_coordinators_at_once(cast):
    cast.request()
    outage = cast.request("2024-07-05", "2024-07-06", kind="short_notice")
    assert cast.inbox("coordinator") == [f"{outage} needs a decision soon"]
