from outages.requests.api.changes import ChangeEndpoint
from outages.requests.api.headroom import HeadroomEndpoint
from outages.requests.api.outages import OutageEndpoint
from outages.requests.api.serializers import (
    FilingSerializer,
    OutageSerializer,
    PreviewSerializer,
    RequestSerializer,
    SegmentSerializer,
)

__all__ = [
    "ChangeEndpoint",
    "FilingSerializer",
    "HeadroomEndpoint",
    "OutageEndpoint",
    "OutageSerializer",
    "PreviewSerializer",
    "RequestSerializer",
    "SegmentSerializer",
]
