from django.apps import AppConfig


class SubstitutionConfig(AppConfig):
    name = "substitution"

    def ready(self) -> None:
        from outages.requests.lifecycle import need_fell, outage_cancelled, outage_changed
        from substitution import fitting, services, shortfalls

        outage_cancelled.connect(services.cancel_with_outage)
        outage_changed.connect(fitting.fit_waiting)
        outage_changed.connect(shortfalls.tell_of_shortfalls)
        need_fell.connect(fitting.fit_approved)
