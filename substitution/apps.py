from django.apps import AppConfig


class SubstitutionConfig(AppConfig):
    name = "substitution"

    def ready(self) -> None:
        from outages.requests.lifecycle import outage_cancelled, outage_changed
        from substitution import fitting, services

        outage_cancelled.connect(services.cancel_with_outage)
        outage_changed.connect(fitting.fit_cover)
