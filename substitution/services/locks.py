from outages.fleet import ledger
from outages.platform.accounts.actors import SCHEDULER, Actor
from outages.platform.errors import NotFound
from substitution import selectors
from substitution.models import Substitute, Substitution


def lock_substitution(actor: Actor, substitution: Substitution) -> Substitution:
    """Lock both sides and reload it whole, if the actor may see any of it."""
    units = Substitute.objects.filter(substitution=substitution).values_list("resource", flat=True)
    ledger.lock_linked([substitution.outage.resource_id, *units])
    if not selectors.visible_substitutions(actor).filter(pk=substitution.pk).exists():
        raise NotFound.because("not_found", "There is no such substitution.")
    return selectors.substitutions_for(SCHEDULER).get(pk=substitution.pk)
