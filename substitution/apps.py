from django.apps import AppConfig


class SubstitutionConfig(AppConfig):
    name = "substitution"

    def ready(self) -> None:
        from outages.requests.lifecycle import outage_cancelled
        from substitution import services

        outage_cancelled.connect(services.cancel_with_outage)
