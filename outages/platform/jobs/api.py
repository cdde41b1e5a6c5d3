from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from outages.platform.api.endpoints import ReadEndpoint
from outages.platform.api.fields import RecordSerializer
from outages.platform.jobs import services
from outages.platform.jobs.filters import JobFilters
from outages.platform.jobs.models import Job


class JobSerializer(RecordSerializer):
    class Meta:
        model = Job
        fields = (
            *("id", "kind", "status", "attempts", "progress_pct", "step", "error"),
            *("created_at", "touched_at"),
        )


class JobEndpoint(ReadEndpoint):
    records = staticmethod(services.jobs_for)
    serializer_class = JobSerializer
    filterset_class = JobFilters

    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        return self.act(services.retry_job, job=self.get_object())
