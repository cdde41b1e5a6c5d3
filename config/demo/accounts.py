from dataclasses import dataclass

from outages.platform.accounts.models import Role

SCS = {
    "NORTH": "North Demo Energy",
    "COAST": "Coast Demo Power",
    "VALLEY": "Valley Demo Generation",
    "DESERT": "Desert Demo Storage",
}
REGULATOR = ("DEMO_PUC", "Demo Utilities Commission")
UNSTAFFED_SC = ("SUMMIT", "Summit Demo Hydro")


@dataclass(frozen=True)
class Account:
    username: str
    role: Role
    invitation: str
    title: str = ""

    @property
    def label(self) -> str:
        return self.title or self.role.label


def sc_username(sc: str) -> str:
    return f"sc-{sc.lower()}"


ONE_CLICK = (
    Account(sc_username("NORTH"), Role.SC, "File an outage, cover it, and see what it cost."),
    Account(
        sc_username("DESERT"),
        Role.SC,
        "Post spare MW, and confirm cover for the first.",
        "A second SC",
    ),
    Account("coordinator", Role.COORDINATOR, "Approve or deny the requests in the queue."),
    Account("settlement", Role.SETTLEMENT, "Settle last month, or forecast this one."),
    Account("auditor", Role.AUDITOR, "Trace any decision. Reads all, changes nothing."),
    Account("admin", Role.ADMIN, "Manage users, resources and market values."),
    Account("regulator", Role.REGULATOR, "Follow two LSEs' plans and deficiencies."),
)
