from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.accounts.actors import STAFF, Actor
from outages.platform.accounts.models import Role
from outages.platform.api.descriptions import describe
from outages.platform.api.endpoints import Endpoint, RecordEndpoint
from outages.platform.api.fields import ChecksSerializer, Extended
from outages.platform.api.paging import PagingInStoredOrder
from outages.platform.audit.models import Entry
from outages.platform.clock import from_epoch
from outages.platform.errors import Conflict, NotFound, RuleBroken
from outages.platform.web import exports
from outages.platform.web.exports import csv_response
from outages.tariff.months import Month
from settlement.statements import selectors
from settlement.statements.api import serializers as shapes
from settlement.statements.api.serializers import (
    LineSerializer,
    PoolSerializer,
    RunSerializer,
    StartSerializer,
)
from settlement.statements.explaining import backstop_lines, drill, export, other_lines
from settlement.statements.explaining.arithmetic import days_of, explain
from settlement.statements.issuing import freshness, publishing, runs
from settlement.statements.issuing.schedule import due_dates
from settlement.statements.models import Run
from settlement.statements.pages import document
from settlement.statements.pages.filters import RunFilters
from settlement.statements.pages.forms import HourForm


class RunEndpoint(RecordEndpoint):
    serializer_class = RunSerializer
    filterset_class = RunFilters

    def records(self, actor: Actor) -> QuerySet[Run]:
        runs = (selectors.listed_runs if self.action == "list" else selectors.runs_for)(actor)
        return runs.select_related("statement__issued_by")

    def is_rewritten(self, entries: QuerySet[Entry], **asked: Any) -> bool:
        """An automatic forecast has no entry, and leaves the list when any later run ends."""
        position = Entry.objects.filter(id=asked.get("changed_after", 0)).first()
        since = asked.get("changed_since") or (position.at if position else from_epoch(0))
        later = Run.objects.filter(finished_at__gte=since).values("month_date")
        return Run.objects.filter(is_automatic=True, month_date__in=later).exists()

    def finished_run(self) -> Run:
        run: Run = self.get_object()
        if not run.finished_at:
            raise Conflict.because("wrong_state", f"{run} is {run.status}, so it has no result.")
        return run

    @describe("Queue a month", body=StartSerializer, status=202)
    def create(self, request: Request) -> Response:
        self.actor.require(Role.SETTLEMENT)
        body = self.body(StartSerializer)
        return self.answer(runs.start_run(actor=self.actor, now=self.now, **body), 202)

    @describe("Read the running month's latest run")
    @action(detail=False)
    def forecast(self, request: Request) -> Response:
        if run := selectors.forecast_of(month := Month.of(self.now)):
            return self.answer(run)
        raise NotFound.because("not_found", f"{month.label} has no forecast yet.")

    @describe("List its lines", pages=LineSerializer)
    @action(detail=True, pagination_class=PagingInStoredOrder)
    def lines(self, request: Request, pk: str) -> Response:
        lines = selectors.lines_for(self.actor).filter(run=self.get_object())
        return self.listing(lines, LineSerializer)

    @describe("List what it changes", pages=shapes.DifferenceSerializer)
    @action(detail=True, pagination_class=PagingInStoredOrder)
    def differences(self, request: Request, pk: str) -> Response:
        rows = selectors.differences_for(self.actor).filter(run=self.get_object())
        return self.listing(rows, shapes.DifferenceSerializer)

    @describe("List its backstop lines", pages=shapes.BackstopLineSerializer)
    @action(detail=True, pagination_class=PagingInStoredOrder)
    def backstop(self, request: Request, pk: str) -> Response:
        rows = selectors.backstop_lines_for(self.actor).filter(run=self.get_object())
        return self.listing(rows, shapes.BackstopLineSerializer)

    @describe("List its other amounts", pages=shapes.OtherLineSerializer)
    @action(detail=True, url_path="other-lines", pagination_class=PagingInStoredOrder)
    def other_lines(self, request: Request, pk: str) -> Response:
        rows = selectors.other_lines_for(self.actor).filter(run=self.get_object())
        return self.listing(rows, shapes.OtherLineSerializer)

    @describe("List its missed offers", pages=shapes.MissedOfferSerializer)
    @action(detail=True, url_path="missed-offers", pagination_class=PagingInStoredOrder)
    def missed_offers(self, request: Request, pk: str) -> Response:
        rows = selectors.missed_offers_for(self.actor).filter(run=self.get_object())
        return self.listing(rows, shapes.MissedOfferSerializer)

    @describe("List its pools", pages=PoolSerializer)
    @action(detail=True)
    def pools(self, request: Request, pk: str) -> Response:
        self.actor.require(*STAFF)
        return self.listing(self.get_object().pools.all(), PoolSerializer)

    @describe("List what it shares out to LSEs", pages=shapes.AllocationSerializer)
    @action(detail=True, url_path="year-end", pagination_class=PagingInStoredOrder)
    def year_end(self, request: Request, pk: str) -> Response:
        self.actor.require(*STAFF)
        rows = self.get_object().allocations.select_related("lse", "pool")
        return self.listing(rows, shapes.AllocationSerializer)

    @action(detail=True)
    def history(self, request: Request, **kwargs: str) -> Response:
        self.actor.require(*STAFF)  # The entries hold the pool's totals.
        return super().history(request, **kwargs)

    @describe("List its month's due dates", rows=shapes.DueDateSerializer)
    @action(detail=True)
    def schedule(self, request: Request, pk: str) -> Response:
        dates = ({"name": n, "due_date": day} for n, day in due_dates(self.get_object().month))
        return self.whole_list(dates, shapes.DueDateSerializer)

    @describe("List the checks for its issue", answer=ChecksSerializer)
    @action(detail=True)
    def checks(self, request: Request, pk: str) -> Response:
        self.actor.require(*STAFF)
        checks = publishing.issue_checks(self.get_object())
        return Response(ChecksSerializer({"checks": checks}).data)

    @action(detail=True, methods=["post"])
    def issue(self, request: Request, pk: str) -> Response:
        return self.act(publishing.issue_run, run=self.get_object())

    @describe("Compute it again from its kept inputs", answer=shapes.RecomputedSerializer)
    @action(detail=True)
    def recompute(self, request: Request, pk: str) -> Response:
        self.actor.require(*STAFF)
        run = self.finished_run()
        found = {"lines": run.lines.count(), "mismatches": freshness.recompute(run)}
        return Response(shapes.RecomputedSerializer(found).data)

    @describe("Download its lines", media=["text/csv"])
    @action(detail=True)
    def csv(self, request: Request, pk: str) -> HttpResponse:
        run = self.finished_run()
        rows = export.line_rows(selectors.lines_for(self.actor).filter(run=run))
        return csv_response(document.file_name(run), chain([export.COLUMNS], rows))

    @describe("Download its statement", query=shapes.ScSerializer, media=[exports.XLSX])
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        sc = self.parameters(shapes.ScSerializer)["sc"]
        return document.workbook_response(
            document.document_for(self.actor, self.finished_run(), sc)
        )


class LineEndpoint(Endpoint):
    records = staticmethod(selectors.lines_for)

    @describe("Explain a line", answer=shapes.ExplainedLineSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        line = self.get_object()
        explained = Extended(line, steps=explain(line), days=days_of(line))
        return Response(shapes.ExplainedLineSerializer(explained).data)

    @describe("List its hours, or explain one", answer=shapes.HoursSerializer, query=HourForm)
    @action(detail=True)
    def hours(self, request: Request, pk: str) -> Response:
        found, asked = drill.Drill(self.get_object()), self.query(HourForm).cleaned_data
        if not asked["hour"]:
            hours = found.hours_on(asked["day"]) if asked["day"] else found.hours
            return self.whole_list([h for h in hours if h.owed_mwh], shapes.HourSerializer)
        if not asked["day"]:
            raise RuleBroken.because("required", "An hour needs its day of the month.", field="day")
        hour = found.hour(asked["day"], asked["hour"])
        stretches = [Extended(e, start=e.start_at, end=e.end_at) for e in found.stretches(hour)]
        explained = Extended(hour, stretches=stretches, records=found.records(hour))
        return Response(shapes.HoursSerializer(explained).data)


class BackstopLineEndpoint(Endpoint):
    records = staticmethod(selectors.backstop_lines_for)

    @describe("Explain a backstop line", answer=shapes.ExplainedBackstopLineSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        line = self.get_object()
        explained = Extended(line, steps=backstop_lines.explain(line))
        return Response(shapes.ExplainedBackstopLineSerializer(explained).data)


class OtherLineEndpoint(Endpoint):
    records = staticmethod(selectors.other_lines_for)

    @describe("Explain another amount", answer=shapes.ExplainedOtherLineSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        line = self.get_object()
        explained = Extended(line, steps=other_lines.explain(line), days=other_lines.days_of(line))
        return Response(shapes.ExplainedOtherLineSerializer(explained).data)


class MissedOfferEndpoint(Endpoint):
    records = staticmethod(selectors.missed_offers_for)

    @describe("List the hours missed", answer=shapes.ExplainedMissedOfferSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        explained = Extended(row, missed=drill.missed_hours(row))
        return Response(shapes.ExplainedMissedOfferSerializer(explained).data)
