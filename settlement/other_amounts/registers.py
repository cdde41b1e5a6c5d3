from outages.platform.accounts.models import Role
from outages.registers.register import Register, declare
from settlement.other_amounts.models import MeteredDemand
from settlement.sections import INPUTS

declare(
    Register(
        kind="metered_demand",
        model=MeteredDemand,
        section=INPUTS,
        title="Metered demand",
        lead="Under the Standard Capacity Product, what a month's pools leave goes to SCs by this.",
        key=("sc", "month_date"),
        values=("demand_mwh",),
        sc_path="sc",
        keepers=(Role.SETTLEMENT, Role.ADMIN),
        saved="It is saved. A month that is already computed needs another run to take it in.",
    )
)
