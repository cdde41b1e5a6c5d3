from django.apps import AppConfig


class RequestsConfig(AppConfig):
    name = "outages.requests"

    def ready(self) -> None:
        from outages.fleet.ledger import need_changed
        from outages.requests.lifecycle import outage_changed
        from outages.requests.services import matching, refitting

        need_changed.connect(refitting.follow_needs)
        outage_changed.connect(matching.follow_filed)
