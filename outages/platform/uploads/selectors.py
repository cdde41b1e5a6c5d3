from django.db.models import Prefetch, QuerySet

from outages.platform.accounts.actors import Actor
from outages.platform.errors import Forbidden, RuleBroken
from outages.platform.files.examples import template_rows
from outages.platform.files.loading import Loader, kinds_for, loaders
from outages.platform.uploads.models import Status, Upload, UploadedFile


def own_uploads(actor: Actor) -> QuerySet[Upload]:
    """A preview shows what its sender could see then, so it does not follow them to a new post."""
    sc_id = actor.user.organisation_id if actor.user else None
    return Upload.objects.filter(user=actor.user, role=actor.role, organisation=sc_id)


def uploads_for(actor: Actor) -> QuerySet[Upload]:
    uploads = Upload.objects.all() if actor.oversees else own_uploads(actor)
    files = Prefetch("files", UploadedFile.objects.defer("content"))
    return uploads.select_related("user", "job").prefetch_related(files).order_by("-pk")


def can_match(actor: Actor, upload: Upload) -> bool:
    """Its header was not known, and its files are still there to be read again."""
    is_waiting = upload.status in (Status.PREVIEWED, Status.REFUSED) and not upload.confirmed_at
    kept = own_uploads(actor).filter(pk=upload.pk, files__content__isnull=False)
    return bool(is_waiting and upload.headings and kept.exists())


def offered_kinds(actor: Actor) -> dict[str, Loader]:
    if kinds := kinds_for(actor):
        return kinds
    raise Forbidden.because("role", "Your role uploads no files.")


def loader_named(actor: Actor, kind: str) -> Loader:
    if kind in (kinds := offered_kinds(actor)):
        return kinds[kind]
    refusal = Forbidden if kind in loaders() else RuleBroken
    message = f"You cannot upload {kind!r}. Your kinds are: {', '.join(kinds)}."
    raise refusal.because("unknown_kind", message, field="kind")


def titles_of(loader: Loader) -> list[str]:
    """The header of a template."""
    return template_rows(loader.columns)[0]
