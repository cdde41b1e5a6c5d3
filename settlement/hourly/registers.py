from outages.platform.accounts.models import Role
from outages.registers.register import PUBLIC, Register, declare
from settlement.hourly.models import Certification, CompleteBids
from settlement.sections import INPUTS

COMPLETE_BIDS = declare(
    Register(
        kind="complete_bids",
        model=CompleteBids,
        section=INPUTS,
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
declare(
    Register(
        kind="ancillary_certifications",
        model=Certification,
        section=INPUTS,
        title="Ancillary certifications",
        lead="RA that is certified for an ancillary service must be offered as that service too.",
        key=("resource", "service", "start_date"),
        values=("end_date", "mw"),
        sc_path="resource__sc",
        keepers=(Role.SETTLEMENT, Role.ADMIN),
        saved="It is saved. The next run's missed offers take it in.",
    )
)
