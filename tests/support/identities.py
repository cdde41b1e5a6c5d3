from outages.platform.identities.services import receive
from tests.support.cast import NOW

MAPPED = {
    "name": "Example Power",
    "roles": {"ra-desk": "coordinator", "ra-money": "settlement", "ra-sc": "sc"},
    "role_claim": "groups",
    "sc_claim": "org.sc",
}


def vouch(settings, sub="s-1", **claims):
    """As if the provider had just vouched for them."""
    settings.OIDC = MAPPED
    claims = {"sub": sub, "email": "night-shift@radesk.example", **claims}
    return receive(now=NOW, issuer="https://login.radesk.example/", claims=claims)
