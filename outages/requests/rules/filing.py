"""What an SC states about an outage, and the checks of its shape that hold at any time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, Self

from outages.fleet.shares import Share
from outages.platform.checks import Check
from outages.platform.clock import OPEN_END
from outages.platform.units import mw_text, number_text
from outages.requests.models import Kind, Outage, nature_label
from outages.requests.models.courses import Course, mask
from outages.requests.rules.kinds import TERMS, Terms
from outages.tariff.parameters import Values
from outages.tariff.steps import Steps

if TYPE_CHECKING:
    from outages.requests.rules.editions import Edition


@dataclass(frozen=True, kw_only=True)
class Filing:
    """Instants are whole UTC seconds."""

    kind: str
    nature_of_work: str
    start_at: datetime
    end_at: datetime
    """`OPEN_END` if it is not known."""
    curtailment_mw: Decimal
    """The MW lost from the start until the first of `steps`."""
    description: str = ""
    discovered_at: datetime | None = None
    immediate_repair: bool = False
    steps: Sequence[tuple[datetime, Decimal]] = ()
    """Each later level of MW lost, with the time from which it holds."""
    emergency_return_minutes: int | None = None
    replacements: Sequence[Share] = ()
    """The most that each may be asked for. They are drawn on in this order."""
    follows: Outage | None = None
    link: str = ""
    charging_mw: Decimal | None = None
    """For storage: the charging MW lost, if they are not the MW lost."""
    earlier_charging: Steps | None = None
    """Holds in place of `charging_mw` for its period."""
    mrid: str | None = None
    """The outage's number at CAISO, by which its report is matched to it."""
    is_separate: bool = False
    """Another outage starts at about the same time, and this is not the same event."""
    ra_when_approved: Steps | None = None
    """Not the SC's to state: the generic RA on which the outage's approval rested, if it did."""
    ra_share_mw: Decimal | None = None
    """For a resource that supports an export: how many of the MW lost fall on its RA."""
    edition: "Edition | None" = None
    """Not the SC's to state: the one that received it. With none, it is yet to be received."""
    energy_mwh: Decimal | None = None
    """For storage: how much less it can hold. It is put on record, and no rule charges for it."""

    @property
    def terms(self) -> Terms:
        return self.edition.terms(self.kind) if self.edition else TERMS[self.kind]

    @property
    def takes_replacement(self) -> bool:
        """By its kind, or for RA that was sold after its approval."""
        may_name = self.edition is None or self.edition.cover.names_replacements
        return self.terms.takes_replacement or (may_name and self.ra_when_approved is not None)

    @property
    def loses_only_energy(self) -> bool:
        return bool(self.energy_mwh) and not (any(self.levels_mw) or self.charging_mw)

    @property
    def charging(self) -> Steps | None:
        """None is lost in a gap between its steps."""
        if self.charging_mw is None:
            return None
        curve, stated = self.curve, Steps.constant(self.charging_mw, self.start_at, self.end_at)
        if earlier := self.earlier_charging:
            stated = stated.mapped(
                lambda mw, was, then: was if then else mw, earlier, mask(*earlier.period)
            )
        return stated.where(curve) if curve.highest_mw else stated

    @property
    def course(self) -> Course:
        return Course(self.curve, self.nature_of_work, self.charging)

    @property
    def levels_mw(self) -> list[Decimal]:
        return [self.curtailment_mw, *(mw for _, mw in self.steps)]

    @property
    def times(self) -> list[datetime]:
        return [self.start_at, *(time for time, _ in self.steps), self.end_at]

    @property
    def has_curve(self) -> bool:
        return all(earlier < later for earlier, later in pairwise(self.times))

    @property
    def curve(self) -> Steps:
        """Only for a filing that `has_curve`."""
        return Steps(tuple(self.times), tuple(self.levels_mw)).during(self.start_at, self.end_at)

    def with_curve(self, curve: Steps) -> Self:
        first_mw, *later = curve.levels_mw
        steps = tuple(zip(curve.times[1:-1], later, strict=True))
        start_at, end_at = curve.period
        return replace(self, start_at=start_at, end_at=end_at, curtailment_mw=first_mw, steps=steps)


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What the windows need to know of the resource. The defaults are the strictest."""

    pmax_mw: Decimal | None = None
    has_ra: bool = True
    """Whether it has any commitment in the period."""
    is_import: bool = False
    """A non-resource-specific one."""

    @property
    def reporting_pmax_mw(self) -> Decimal | None:
        """Such an import never reports monthly, whatever its size."""
        return None if self.is_import else self.pmax_mw


def shape_checks(filing: Filing, *, pmax_mw: Decimal, values: Values) -> list[Check]:
    checks = [
        check_period(filing.start_at, filing.end_at),
        _check_size(filing, pmax_mw),
        _check_nature(filing, values),
    ]
    if filing.steps and filing.end_at > filing.start_at:
        checks.append(_check_steps(filing))
    if filing.kind not in TERMS:
        message = f"{filing.kind!r} is not a kind. The kinds are: {', '.join(TERMS)}."
        return [*checks, refusal("kind", message, field="kind")]
    if filing.replacements and not filing.takes_replacement:
        message = "This kind of outage takes no replacement capacity."
        message += " Once it is filed, ask for substitutes." * filing.terms.has_duty
        checks.append(refusal("replacements", message, field="replacements"))
    return checks + end_checks(filing) + energy_only_checks(filing)


def refusal(code: str, message: str, *, field: str | None = None, section: str = "") -> Check:
    """A check that is listed only when it fails."""
    return Check(code=code, section=section, passed=False, message=message, field=field)


def end_checks(filing: Filing) -> list[Check]:
    if filing.end_at == OPEN_END and filing.kind != Kind.FORCED:
        return [
            refusal("end_known", "Give an end. Only a forced outage may have none.", field="end")
        ]
    return []


def energy_only_checks(filing: Filing) -> list[Check]:
    if filing.loses_only_energy and not filing.terms.is_report:
        message = "It takes no MW away, so there is nothing to approve. Report it as forced."
        return [refusal("energy_only", message, field="kind")]
    return []


def check_period(start_at: datetime, end_at: datetime) -> Check:
    passed = end_at > start_at
    message = "The end is after the start." if passed else "The end must be after the start."
    if end_at == OPEN_END:
        message = "With no end, it runs until you give one or report the return."
    return Check(code="period", section="", passed=passed, message=message, field="end")


def _check_steps(filing: Filing) -> Check:
    return Check(
        code="steps",
        section="",
        passed=filing.has_curve,
        message="The steps are in order, between the start and the end."
        if filing.has_curve
        else "Each step must come after the start and the step before it, and before the end.",
        field="steps",
    )


def _check_size(filing: Filing, pmax_mw: Decimal) -> Check:
    """A step between two others may lose nothing, as when the unit runs for a day's peak."""
    levels, pmax = filing.levels_mw, mw_text(pmax_mw)
    if filing.kind == Kind.INFORMATIONAL:
        passed = not any(levels)
        message = "An informational outage takes no MW away." + ("" if passed else " Give 0 MW.")
        return Check(
            code="curtailment", section="", passed=passed, message=message, field="curtailment_mw"
        )
    if (filing.charging_mw or filing.energy_mwh) and not any(levels):
        lost = {"charging": filing.charging_mw, "energy": filing.energy_mwh}
        message = f"It loses only {' and '.join(name for name in lost if lost[name])}."
        return Check(code="curtailment", section="", passed=True, message=message)
    last = len(levels) - 1
    wrong = [
        index
        for index, mw in enumerate(levels)
        if not 0 <= mw <= pmax_mw or (mw == 0 and index in (0, last))
    ]
    return Check(
        code="curtailment",
        section="",
        passed=not wrong,
        message=f"The MW lost must be above 0 and at most the PMax of {pmax}; "
        f"this is {mw_text(levels[wrong[0]])}."
        if wrong
        else f"{mw_text(max(levels))} is within the PMax of {pmax}.",
        field="steps" if wrong and wrong[0] else "curtailment_mw",
    )


def charging_checks(filing: Filing, *, pmin_mw: Decimal) -> list[Check]:
    if filing.charging_mw is None or 0 <= filing.charging_mw <= -pmin_mw > 0:
        return []
    message = f"It can charge at {mw_text(-pmin_mw)}, so it cannot lose more of that."
    if pmin_mw >= 0:
        message = "Only a resource whose PMin is below 0 has charging MW to lose."
    return [refusal("charging", message, field="charging_mw")]


def energy_checks(filing: Filing, *, stores: bool, storage_mwh: Decimal | None) -> list[Check]:
    if filing.energy_mwh is None:
        return []
    if not stores:
        message = "Only a resource that stores energy has MWh to lose."
    elif filing.energy_mwh < 0:
        message = "The energy lost cannot be below 0."
    elif storage_mwh is not None and filing.energy_mwh > storage_mwh:
        message = f"It holds {number_text(storage_mwh)} MWh, so it cannot lose more."
    else:
        return []
    return [refusal("energy", message, field="energy_mwh")]


def export_checks(filing: Filing, *, supports_export: bool) -> list[Check]:
    if filing.ra_share_mw is None:
        return []
    if not supports_export:
        message = "Only a resource that supports an export says how much falls on its RA."
    elif not 0 <= filing.ra_share_mw <= max(filing.levels_mw):
        message = f"The outage loses {mw_text(max(filing.levels_mw))}, so no more can fall on RA."
    else:
        return []
    return [refusal("ra_share", message, field="ra_share_mw", section="9.3.1.3.1")]


def _check_nature(filing: Filing, values: Values) -> Check:
    passed = filing.nature_of_work in values.codes("natures_of_work")
    return Check(
        code="nature_of_work",
        section="40.9.3.5(c)",
        passed=passed,
        message=f"{nature_label(filing.nature_of_work)} is one of CAISO's natures of work."
        if passed
        else f"{filing.nature_of_work!r} is not one of CAISO's natures of work.",
        field="nature_of_work",
    )
