from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.fleet.handovers import shared_resources
from outages.fleet.models import Resource
from outages.fleet.selectors import resource_named
from outages.platform.accounts.actors import Actor
from outages.platform.accounts.models import Role
from outages.platform.api.changes import register_handover
from outages.platform.api.descriptions import describe
from outages.platform.audit.models import Entry
from outages.platform.checks import enforce
from outages.requests import selectors, services
from outages.requests.api import serializers
from outages.requests.api.deciding import DecidedEndpoint
from outages.requests.api.duties import DutySerializer
from outages.requests.api.repeating import RepeatingRoutes
from outages.requests.judging import duplicates, previews, proposals
from outages.requests.judging.change_comparison import between
from outages.requests.judging.duty_standing import standing_of
from outages.requests.models import Correction, Outage
from outages.requests.pages import calendar_feed
from outages.requests.pages.filters import OutageFilters
from outages.requests.rules import Filing
from outages.requests.rules.holding import filing_time_checks
from outages.tariff.steps import Steps


@register_handover
def _moved_between_tenures(actor: Actor, entries: QuerySet[Entry]) -> bool:
    """New times can take an outage, and all that hangs on it, into another SC's time."""
    shared = Outage.objects.filter(resource__in=shared_resources(actor)).values("pk")
    edits = entries.filter(record_type="outage", record_id__in=shared).exclude(before={})
    return edits.exists()


class OutageEndpoint(DecidedEndpoint, RepeatingRoutes):
    records = staticmethod(selectors.outages_for)
    serializer_class = serializers.OutageSerializer
    action_serializer = serializers.ActionSerializer
    filterset_class = OutageFilters
    changed_with = {"": "pk", "change": "changes"}

    def get_queryset(self) -> Any:
        asked = Correction.objects.select_related("filed_by", "decided_by")
        return super().get_queryset().prefetch_related(Prefetch("corrections", asked))

    def _acted(self, outage: Outage, before: Steps | None, status: int = 200) -> Response:
        """With the MW that an edit has changed from `before`, or with what a filing overlaps."""
        outage = Outage.objects.get(pk=outage.pk)
        if before is None:
            others = duplicates.overlapping(outage.resource, proposals.filing_of(outage))
            visible = others.filter(pk__in=self.get_queryset().values("pk")).exclude(pk=outage.pk)
            if overlaps := list(visible.values_list("pk", flat=True)):
                vars(outage)["overlaps"] = overlaps
        else:
            moved = between(before, outage.curve - outage.curve if outage.is_void else outage.curve)
            if moved or outage.waits:
                vars(outage)["took_effect"] = moved
        return Response(serializers.ActedOutageSerializer(outage).data, status)

    def _stated(self, serializer: Any) -> dict[str, Any]:
        self.actor.require(Role.SC)
        body = self.body(serializer)
        if "replacements" in body:
            body["replacements"] = selectors.named_replacements(self.actor, body["replacements"])
        return body

    def _filing(self) -> tuple[Resource, Filing, bool]:
        body = self._stated(serializers.FilingSerializer)
        resource, is_draft = resource_named(self.actor, body.pop("resource")), body.pop("draft", 0)
        if body.get("follows") is not None:
            body["follows"] = selectors.outage_numbered(
                self.actor, body["follows"], field="follows"
            )
        return resource, Filing(**body), is_draft

    def _edit(self) -> dict[str, Any]:
        outage: Outage = self.get_object()
        body = self._stated(serializers.EditSerializer)
        details = {name: body.pop(name) for name in ("version", "reason")}
        filing = proposals.patched(outage, body, mw_from=body.pop("mw_from", ""), now=self.now)
        return {"actor": self.actor, "now": self.now, "outage": outage, "filing": filing, **details}

    @describe(
        "File an outage, or save a draft",
        body=serializers.FilingSerializer,
        answer=serializers.ActedOutageSerializer,
    )
    def create(self, request: Request) -> Response:
        resource, filing, is_draft = self._filing()
        service = services.save_draft if is_draft else services.file_outage
        outage = service(actor=self.actor, now=self.now, resource=resource, filing=filing)
        return self._acted(outage, None, 201)

    @describe("Edit it", body=serializers.EditSerializer, answer=serializers.ActedOutageSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        edit = self._edit()
        return self._acted(services.edit_outage(**edit), edit["outage"].curve)

    @describe(
        "Ask for a change",
        body=serializers.EditSerializer,
        answer=serializers.ChangeSerializer,
        status=201,
    )
    @action(detail=True, methods=["post"], url_path="changes", url_name="changes")
    def request_change(self, request: Request, pk: str) -> Response:
        change = services.request_change(**self._edit())
        return Response(serializers.ChangeSerializer(change).data, 201)

    @describe(
        "Preview a filing", body=serializers.FilingSerializer, answer=serializers.PreviewSerializer
    )
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        resource, filing, _ = self._filing()
        if filing.has_curve:
            enforce(filing_time_checks(self.actor.sc_id, resource, filing.curve, now=self.now))
        preview = previews.preview_filing(resource, filing, now=self.now)
        return Response(serializers.PreviewSerializer(preview).data)

    @describe(
        "Preview an edit", body=serializers.EditSerializer, answer=serializers.PreviewSerializer
    )
    @action(detail=True, methods=["post"], url_path="preview")
    def preview_edit(self, request: Request, pk: str) -> Response:
        edit = self._edit()
        outage = services.require_version(edit["outage"], edit["version"])
        preview = previews.preview_edit(outage, edit["filing"], now=self.now)
        return Response(serializers.PreviewSerializer(preview).data)

    @describe("Download as iCalendar", query=OutageFilters, media=[calendar_feed.MEDIA_TYPE])
    @action(detail=False)
    def calendar(self, request: Request) -> HttpResponse:
        outages = self.filtered(OutageFilters, calendar_feed.outages_shown(self.actor, self.now))
        return calendar_feed.calendar_response(outages, self.now)

    @describe("List the segments that count", rows=serializers.SegmentSerializer)
    @action(detail=True)
    def segments(self, request: Request, pk: str) -> Response:
        segments = self.get_object().segments.order_by("start_at")
        return self.whole_list(segments, serializers.SegmentSerializer)

    @describe("Show its duty by day, and its deadlines", answer=DutySerializer)
    @action(detail=True)
    def duty(self, request: Request, pk: str) -> Response:
        return Response(DutySerializer(standing_of(self.get_object())).data)

    @action(detail=True, methods=["post"])
    def submit(self, request: Request, pk: str) -> Response:
        return self.act(services.submit_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def study(self, request: Request, pk: str) -> Response:
        return self.act(services.study_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def hold(self, request: Request, pk: str) -> Response:
        return self.act(services.hold_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.act(services.approve_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def deny(self, request: Request, pk: str) -> Response:
        return self.act(services.deny_outage, outage=self.get_object())

    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        return self.act(services.cancel_outage, outage=self.get_object())

    @describe(
        "Take back one that was filed in error",
        body=serializers.ActionSerializer,
        answer=serializers.ActedOutageSerializer,
    )
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        outage = self.get_object()
        body = self.body(serializers.ActionSerializer)
        taken = services.withdraw_outage(actor=self.actor, now=self.now, outage=outage, **body)
        return self._acted(taken, outage.curve)

    @describe(
        "Report its start",
        body=serializers.StartSerializer,
        answer=serializers.ActedOutageSerializer,
    )
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        return self._report(services.report_start, serializers.StartSerializer)

    @describe(
        "Report its return",
        body=serializers.ReturnSerializer,
        answer=serializers.ActedOutageSerializer,
    )
    @action(detail=True, methods=["post"], url_path="return", url_name="return")
    def report_return(self, request: Request, pk: str) -> Response:
        return self._report(services.report_return, serializers.ReturnSerializer)

    def _report(self, service: Any, serializer: Any) -> Response:
        outage = self.get_object()
        self.actor.require(Role.SC, Role.COORDINATOR)
        body = self.body(serializer)
        reported = service(actor=self.actor, now=self.now, outage=outage, **body)
        return self._acted(reported, outage.curve)
