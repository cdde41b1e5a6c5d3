"""Random, seeded sequences of every action by anyone, with the clock running between them."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from outages.fleet.models import Commitment, Resource
from outages.fleet.shares import Share
from outages.platform.audit.models import Entry
from outages.platform.audit.selectors import verify_chain
from outages.platform.clock import DAY, HOUR, OPEN_END, whole_days
from outages.platform.errors import Refusal
from outages.requests import services
from outages.requests.capacity import resource_positions
from outages.requests.judging import lifecycle
from outages.requests.judging.proposals import filing_of
from outages.requests.models import IN_EFFECT, WAITING, Change, Outage
from outages.requests.rules import Filing
from outages.requests.rules.kinds import TERMS
from outages.requests.services.reminders import send_reminders
from outages.reviews.services import chase_explanations
from outages.tariff.steps import Steps
from substitution import services as substitutions
from substitution.models import Substitution
from substitution.rules.cover_rules import Cover
from tests.support.cast import NOW

EDGES = {(a, b) for each in lifecycle.TABLE.values() for a in each.sources for b in each.targets}
FIRST_STATES = {"draft", "submitted", "reported", "out", "returned"}
DAYS_AHEAD = {"forced": 0, "short_notice": 2, "urgent": 1, "opportunity": 2, "planned": 22}

picks, hours = st.integers(0, 50), st.sampled_from([2, 7, 24, 60, 130])
megawatts = st.sampled_from([20, 40, 60]).map(Decimal)
# Hours that an edit moves the start and the end, and MW that it adds.
edits = st.sampled_from(
    [
        (0, -24, 0),
        (0, 24, 0),
        (0, 0, -10),
        (0, 0, 10),
        (3, -3, 0),
        (24, 24, 0),
        (200, 200, 0),
        (-3, 0, 0),
    ]
)
shifts = st.sampled_from([0, -24, -3, 3, 24, 200])


class Desk(RuleBasedStateMachine):
    """Most actions aim at a record and a role that could take them, so that runs go deep."""

    def __init__(self, cast, seen):
        super().__init__()
        self.cast, self.seen, self.now = cast, seen, NOW
        self.savepoint = transaction.savepoint()
        self.checked_up_to = Entry.objects.first().pk
        self.kinds, self.statuses = [], {}

    def teardown(self):
        verify_chain()
        transaction.savepoint_rollback(self.savepoint)

    def attempt(self, service, actor, **details):
        before = Entry.objects.first().pk
        try:
            return service(actor=actor, now=self.now, **details)
        except Refusal:
            assert Entry.objects.first().pk == before
            return None

    def pick(self, number, *statuses, model=Outage):
        rows = model.objects.order_by("-pk")
        rows = list(rows.filter(status__in=statuses) if number % 7 < 6 else ()) or list(rows)
        return rows[number % len(rows)] if rows else None

    @initialize(edition=st.sampled_from(["2015", "2015", "2020"]))
    def choose_edition(self, edition):
        self.cast.set_value("outage_edition", edition, "2024-07-01")
        self.kinds = [kind for kind, terms in TERMS.items() if edition in terms.editions]

    @initialize()
    def give_it_something_to_work_on(self):
        """Filed just before the edition can change."""
        cast, eve = self.cast, NOW - DAY
        cast.approve(cast.cover(cast.file(mw=40, now=eve), C=40))
        cast.request("2024-07-20", "2024-07-22", on="D", mw=40, now=eve)
        details = {"kind": "with_replacement", "replacements": {"C": 60}, "mw": 60, "now": eve}
        cast.accept(cast.request("2024-07-24", "2024-07-27", **details))

    @rule(
        kind=picks,
        code=st.sampled_from("AAD"),
        shift=shifts,
        length=hours,
        mw=megawatts,
        link=st.sampled_from(["", "", "", "draft", "open", "overrun", "conversion", "refiling"]),
        then=st.sampled_from(["approve", "approve", "approve", "study", "hold", "deny", None]),
        earlier=picks,
    )
    def file(self, kind, code, shift, length, mw, link, then, earlier):
        kind = self.kinds[kind % len(self.kinds)]
        start_at = self.now + DAYS_AHEAD.get(kind, 9) * DAY + shift * HOUR
        follows = None if link in ("", "draft", "open") else self.pick(earlier, *IN_EFFECT)
        if follows and link == "overrun":
            kind, start_at = "forced", min(follows.end_at, self.now + 99 * DAY)
        replacements = [Share(self.cast.resource("C"), mw)] if TERMS[kind].takes_replacement else []
        filing = Filing(
            kind=kind,
            nature_of_work="PLANT_MAINTENANCE",
            description="Work.",
            start_at=start_at,
            end_at=OPEN_END if link == "open" else start_at + length * HOUR,
            curtailment_mw=Decimal(0) if kind == "informational" else mw,
            immediate_repair=True,
            replacements=replacements,
            follows=follows,
            link=link if follows else "",
        )
        service = services.save_draft if link == "draft" else services.file_outage
        resource = follows.resource if follows else self.cast.resource(code)
        outage = self.attempt(service, self.cast.owner, resource=resource, filing=filing)
        if outage and then:
            self.attempt(
                getattr(services, f"{then}_outage"),
                self.cast.coordinator,
                outage=outage,
                reason="OK",
            )

    @rule(
        number=picks,
        action=st.sampled_from(["approve", "submit", "study", "hold", "deny", "cancel"]),
        who=st.sampled_from([None, None, None, "owner", "coordinator", "outsider", "admin"]),
    )
    def act(self, number, action, who):
        outage = self.pick(number, *lifecycle.TABLE[action].sources)
        actor = getattr(self.cast, who or ("owner" if action == "submit" else "coordinator"))
        self.attempt(getattr(services, f"{action}_outage"), actor, outage=outage, reason="Why.")

    @rule(
        number=picks,
        among=st.sampled_from([("approved", "out"), ("approved",), ("reported", "out"), WAITING]),
        edit=edits,
        kind=st.none() | picks,
        at_once=st.booleans(),
    )
    def edit(self, number, among, edit, kind, at_once):
        outage, (start, end, more) = self.pick(number, *among), edit
        mw = max(outage.curtailment_mw + more, Decimal(0))
        old = filing_of(outage)
        kind = old.kind if kind is None else self.kinds[kind % len(self.kinds)]
        end_at = self.now + DAY if old.end_at == OPEN_END else old.end_at
        replacements = [Share(self.cast.resource("C"), mw)] if TERMS[kind].takes_replacement else []
        filing = replace(
            old,
            kind=kind,
            start_at=old.start_at + start * HOUR,
            end_at=end_at + end * HOUR,
            curtailment_mw=mw,
            replacements=replacements,
        )
        details = {"outage": outage, "filing": filing, "version": outage.version}
        if not self.attempt(services.edit_outage, self.cast.owner, **details):
            change = self.attempt(services.request_change, self.cast.owner, **details)
            if change and at_once:
                self.attempt(
                    services.approve_change, self.cast.coordinator, change=change, reason="OK"
                )

    @rule(number=picks, edit=edits, kind=st.none() | picks, at_once=st.booleans())
    def change(self, number, edit, kind, at_once):
        self.edit(number, ("approved", "out"), edit, kind, at_once)

    @precondition(lambda self: Change.objects.exists())
    @rule(number=picks, action=st.sampled_from(["approve", "deny", "hold", "withdraw"]))
    def decide_change(self, number, action):
        actor = self.cast.owner if action == "withdraw" else self.cast.coordinator
        change = self.pick(number, *WAITING, model=Change)
        self.attempt(getattr(services, f"{action}_change"), actor, change=change, reason="Why.")

    @rule(number=picks, shift=st.sampled_from([0, -3, 3]), is_return=st.booleans())
    def wait_and_report(self, number, shift, is_return):
        outage = self.pick(number, *IN_EFFECT)
        is_return = is_return and outage.end_at != OPEN_END
        at = (outage.end_at if is_return else outage.start_at) + shift * HOUR
        self.now = max(self.now, at)
        if is_return:
            self.attempt(services.report_return, self.cast.owner, outage=outage, end_at=at)
        else:
            self.attempt(services.report_start, self.cast.owner, outage=outage, start_at=at)

    @rule(number=picks, length=hours, mw=megawatts)
    def cover(self, number, length, mw):
        outage = self.pick(number, "reported", "out")
        start_at = max(outage.start_at, self.now)
        cover = Cover(
            market="RT",
            start_at=start_at,
            end_at=min(outage.end_at, start_at + length * HOUR),
            shares=[Share(self.cast.resource("C"), min(mw, outage.curtailment_mw))],
        )
        filed = self.attempt(
            substitutions.file_substitution, self.cast.owner, outage=outage, cover=cover
        )
        if filed:
            self.attempt(
                substitutions.approve_substitution, self.cast.coordinator, substitution=filed
            )

    @rule(length=hours)
    def run_the_scheduler_twice(self, length):
        self.now += length * HOUR
        counts = []
        for _ in range(2):
            for task in (services.follow_clock, send_reminders, chase_explanations):
                task(now=self.now)
            counts.append((Entry.objects.count(), self.cast.owner.user.notices.count()))
        assert counts[0] == counts[1]
        assert not Outage.objects.filter(status__in=WAITING, start_at__lte=self.now).exists()
        assert not Outage.objects.filter(status="out", end_at__lt=self.now - HOUR).exists()

    @invariant()
    def every_status_came_by_an_audited_edge_of_the_table(self):
        for entry in Entry.objects.filter(pk__gt=self.checked_up_to).order_by("pk"):
            self.checked_up_to = entry.pk
            self.seen[entry.record_type, entry.action] += 1
            if entry.record_type == "outage" and (new := entry.after.get("status")):
                old = self.statuses.get(entry.record_id)
                assert new in FIRST_STATES if old is None else old == new or (old, new) in EDGES
                assert entry.before.get("status") == old
                self.statuses[entry.record_id] = new
                self.seen[new] += 1
        assert dict(Outage.objects.values_list("pk", "status")) == self.statuses

    @invariant()
    def each_outage_is_whole(self):
        for outage in Outage.objects.prefetch_related("segments", "changes", "followers"):
            spans = [(s.start_at, s.end_at, s.curtailment_mw) for s in outage.segments.all()]
            assert outage.start_at < outage.end_at
            assert sorted(spans) == [span for span in outage.curve.spans() if span[2]]
            assert outage.curtailment_mw == outage.curve.highest_mw
            assert outage.end_at != OPEN_END or outage.kind == "forced"
            if TERMS[outage.kind].is_report:
                assert outage.status not in (*WAITING, "approved", "denied", "lapsed")
            elif outage.status in IN_EFFECT:
                assert outage.decided_by == self.cast.coordinator.user
                first, last = outage.schedule.period
                assert first <= outage.start_at < outage.end_at <= last
            if any(change.status in WAITING for change in outage.changes.all()):
                assert outage.status in ("approved", "out")
            for each in outage.followers.all():
                if each.link == "overrun" and each.status in IN_EFFECT:
                    assert (outage.status in IN_EFFECT, each.start_at) == (True, outage.end_at)

    @invariant()
    def capacity_is_committed_only_to_what_needs_it(self):
        moves = list(Commitment.objects.exclude(relieves=None))
        for outage in Outage.objects.filter(pk__in={move.outage_id for move in moves}):
            assert outage.status in IN_EFFECT
            for source in ("substitution", "replacement"):
                own = [m.span for m in moves if (m.outage_id, m.source) == (outage.pk, source)]
                if own:
                    period = whole_days(min(s[0] for s in own), max(s[1] for s in own))
                    limit = outage.curve.daily_peaks() if source == "replacement" else outage.curve
                    assert Steps.total(own, *period).beyond(limit) is None
        covering = {move.source_id for move in moves if move.source == "substitution"}
        assert covering <= set(
            Substitution.objects.filter(status="approved").values_list("pk", flat=True)
        )
        if moves:
            period = min(m.start_at for m in moves), max(m.end_at for m in moves)
            for held in resource_positions.positions(Resource.objects.all(), *period).values():
                assert held.committed.highest_mw <= held.resource.pmax_mw
                assert held.moved_out.beyond(held.committed) is None


@pytest.mark.slow
def test_no_sequence_of_actions_reaches_an_illegal_state(cast):
    cast.plans("A,2024-07-01,2025-12-31,100,0,LSE1\nD,2024-07-01,2025-12-31,50,0,LSE1")
    seen = Counter()
    wanted = {target for _, target in EDGES} | {("substitution", "trimmed"), ("change", "approved")}
    wanted |= {
        ("outage", action)
        for action in ("changed", "shortened", "revised", "replacement_released", "resubmitted")
    }
    search = settings(
        max_examples=20,
        stateful_step_count=40,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    # The verdict is worth having only if the search went everywhere, so it goes on until it has.
    for number in range(8):
        run_state_machine_as_test(seed(number)(lambda: Desk(cast, seen)), settings=search)
        if number and wanted <= set(seen):
            break
    assert wanted <= set(seen)
