from django.db.models import QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role, User
from outages.platform.notices.models import Notice


def sc_audience(organisation_id: int | None) -> str:
    """An audience is a staff role, or this for the users of one SC."""
    return f"{Role.SC}:{organisation_id}"


def regulator_audience(organisation_id: int | None) -> str:
    return f"{Role.REGULATOR}:{organisation_id}"


def audience_of(user: User) -> str:
    return f"{user.role}:{user.organisation_id}" if user.organisation_id else user.role


def members_of(audience: str) -> QuerySet[User]:
    role, _, organisation = audience.partition(":")
    users = User.objects.filter(is_active=True, role=role)
    return users.filter(organisation=int(organisation)) if organisation else users


def notices_for(actor: Actor) -> QuerySet[Notice]:
    """A user who moves to another role or SC leaves the old one's notices behind."""
    if actor.user is None:
        return Notice.objects.all()
    return Notice.objects.filter(user=actor.user, audience=audience_of(actor.user))


def unread_notices(actor: Actor) -> QuerySet[Notice]:
    return notices_for(actor).filter(read_at=None)


def failing_mail() -> QuerySet[Notice]:
    return Notice.objects.filter(mailed_at=None).exclude(mail_error="")
