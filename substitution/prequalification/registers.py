from outages.platform.accounts.models import Role
from outages.registers.register import Register, Section, declare
from substitution.pages.navigation import tabs
from substitution.prequalification.models import ShiftFactor

SHIFT_FACTORS = declare(
    Register(
        kind="shift_factors",
        model=ShiftFactor,
        section=Section("Substitutions", "substitutions", tabs),
        title="Shift factors",
        lead="From each local area's yearly study. They pre-qualify substitutes with no request.",
        key=("resource", "year", "constraint"),
        values=("shift_factor",),
        sc_path="resource__sc",
        keepers=(Role.COORDINATOR, Role.ADMIN),
        saved="It is saved. Cover that is already approved stands.",
    )
)
