from outages.platform.accounts.models import Role
from outages.registers.register import PUBLIC, Register, Section, declare
from settlement.hourly.models import CompleteBids
from settlement.statements.navigation import section_tabs

COMPLETE_BIDS = declare(
    Register(
        kind="complete_bids",
        model=CompleteBids,
        section=Section("Settlement", "settlement", section_tabs),
        title="Complete bids",
        lead="On these days a resource with no bid on file meets nothing. On other days it is "
        "taken to have offered PMax.",
        key=("start_date",),
        values=("end_date",),
        sc_path=PUBLIC,
        keepers=(Role.SETTLEMENT, Role.ADMIN),
        saved="It is saved. A month that is already computed needs another run to take it in.",
    )
)
