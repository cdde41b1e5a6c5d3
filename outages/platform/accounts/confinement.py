"""A regulator may use only the routes that are opened to it, so a new one is closed."""

from outages.platform.accounts.actors import Actor
from outages.platform.errors import Forbidden

_opened: set[str] = set()


def open_to_regulators(*routes: str) -> None:
    """By their names, with `api:` before those of the API. Each must keep to the actor's LSEs."""
    _opened.update(routes)


def may_use(actor: Actor, route: str) -> bool:
    return not actor.regulator_id or route in _opened


def require_route(actor: Actor, route: str) -> None:
    if not may_use(actor, route):
        message = "A regulator reads its own LSEs' plans and deficiencies, and nothing else."
        raise Forbidden.because("role", message)
