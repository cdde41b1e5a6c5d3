from django.apps import AppConfig


class SubstitutionConfig(AppConfig):
    name = "substitution"

    def ready(self) -> None:
        from outages.platform.web import panels
        from outages.requests.lifecycle import outage_cancelled
        from substitution import services, views

        outage_cancelled.connect(services.cancel_with_outage)
        panels.register("outage", views.cover_panel)
