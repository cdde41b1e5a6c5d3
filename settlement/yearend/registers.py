from outages.platform.accounts.models import Role
from outages.registers.register import STAFF_ONLY, Register, declare
from settlement.sections import INPUTS
from settlement.yearend.models import LoadShare

LOAD_SHARES = declare(
    Register(
        kind="load_shares",
        model=LoadShare,
        section=INPUTS,
        title="Load shares",
        lead="What December leaves in the pools goes to LSEs by these.",
        key=("year", "lse"),
        values=("load_mwh", "flexible_obligation_mw"),
        sc_path=STAFF_ONLY,
        keepers=(Role.SETTLEMENT, Role.ADMIN),
        saved="It is saved. A December that is already computed needs another run to take it in.",
    )
)
