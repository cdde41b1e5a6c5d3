from django.apps import AppConfig


class RequestsConfig(AppConfig):
    name = "outages.requests"

    def ready(self) -> None:
        from outages.fleet.ledger import need_changed
        from outages.requests.judging.lifecycle import cover_changed, need_fell, outage_changed
        from outages.requests.services import duties, matching, refitting

        need_changed.connect(refitting.follow_needs)
        outage_changed.connect(matching.follow_filed)
        need_changed.connect(duties.follow_needs)
        need_fell.connect(duties.follow_resource)
        cover_changed.connect(duties.follow_fit)
