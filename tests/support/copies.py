"""Builds the cast's records once in each process, and copies their rows into later tests."""

from copy import copy
from itertools import chain, count

from django.db import connection

from outages.fleet.models import Commitment, Resource, SupplyPlan
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Organisation, User
from outages.platform.audit.models import Entry
from outages.platform.backups import tables
from outages.platform.files.models import Load
from tests.support.cast import Cast

MODELS = (Organisation, User, Load, Resource, SupplyPlan, Commitment, Entry)
_built = {}


def copied_cast(folder):
    if not _built:
        cast = Cast(folder)
        rows = {model: list(chain.from_iterable(tables.batches_of(model))) for model in MODELS}
        _built.update(cast=copy(cast), rows=rows)
        return cast
    for model, rows in _built["rows"].items():
        tables.put(model, tables.columns_of(model), rows)
        if connection.vendor == "postgresql" and model is not Entry:
            tables.set_last_id(model, rows[-1][0])
    cast = copy(_built["cast"])
    cast.folder, cast._numbers = folder, count(3)
    for user in User.objects.all():
        setattr(cast, user.username, Actor(user, "test"))
    return cast
