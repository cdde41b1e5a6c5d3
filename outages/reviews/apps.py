from django.apps import AppConfig


class ReviewsConfig(AppConfig):
    name = "outages.reviews"

    def ready(self) -> None:
        from outages.requests.judging.lifecycle import outage_changed
        from outages.reviews import services

        outage_changed.connect(services.follow_outage)
