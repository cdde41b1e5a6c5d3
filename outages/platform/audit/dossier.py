"""A decision's whole file: all that the trail holds on a record and on those bound up with it."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.text import get_valid_filename

from outages.platform.accounts.actors import Actor
from outages.platform.audit.models import Entry
from outages.platform.audit.past import as_it_stood, audited_models, record_named
from outages.platform.audit.selectors import entries_for
from outages.platform.audit.serializers import EntrySerializer
from outages.platform.clock import iso_text
from outages.platform.database import consistent_read
from outages.platform.web.downloads import as_download

MATTERS = ("outage", "case", "claim", "run", "showing")
"""Each gathers the records that point to it: an outage its changes, cover, review and so on."""
MEDIA_TYPE = "application/zip"


def _bound_up(record: Any) -> Iterator[Any]:
    yield record
    pointed_to = (getattr(record, name, None) for name in MATTERS)
    matter = record if record._meta.model_name in MATTERS else next(filter(None, pointed_to), None)
    if matter:
        yield matter
        for relation in matter._meta.related_objects:
            if relation.related_model in audited_models().values():
                yield from relation.related_model.objects.filter(**{relation.field.name: matter})
    yield from filter(None, [getattr(matter or record, "load", None)])


def _papers(records: list[Any]) -> Iterator[tuple[str, bytes]]:
    """With any that were withdrawn."""
    for record in records:
        for each in record.attachments.all() if hasattr(record, "attachments") else ():
            yield f"attachments/{get_valid_filename(f'{each.pk}-{each.name}')}", bytes(each.content)


def dossier_response(actor: Actor, record_type: str, record_id: int, now: datetime) -> HttpResponse:
    with consistent_read():
        label = as_it_stood(actor, record_type, record_id, now).label
        record = record_named(record_type, record_id)
        records = list(dict.fromkeys(_bound_up(record))) if record else []
        keys = {(record_type, record_id), *((each._meta.model_name, each.pk) for each in records)}
        by_type = (
            Q(record_type=name, record_id__in=[pk for kind, pk in keys if kind == name])
            for name in {name for name, _ in keys}
        )
        entries = list(entries_for(actor).filter(reduce(or_, by_type)).order_by("id"))
        before = Entry.objects.filter(id__in=[each.id - 1 for each in entries])
        digests, head = dict(before.values_list("id", "digest")), Entry.objects.all()[0]
        files = dict(_papers(records))
    facts = {"record": label, "exported_at": iso_text(now), "exported_by": actor.name}
    facts["chain_head"] = head.head
    linked = [
        {**EntrySerializer(each).data, "previous_digest": digests.get(each.id - 1, "")}
        for each in entries
    ]
    files["entries.json"] = json.dumps({**facts, "entries": linked}, indent=1).encode()
    context = {**facts, "entries": entries, "papers": [each for each in files if "/" in each]}
    files["summary.html"] = render_to_string("audit/dossier.html", context).encode()
    sums = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**files, "SHA256SUMS": "".join(sums).encode()}.items():
            archive.writestr(name, content)
    return as_download(packed.getvalue(), f"{record_type}-{record_id}.zip", MEDIA_TYPE)
