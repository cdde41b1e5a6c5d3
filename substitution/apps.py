from django.apps import AppConfig


class SubstitutionConfig(AppConfig):
    name = "substitution"

    def ready(self) -> None:
        from outages.requests.capacity.cover_states import register_requests
        from outages.requests.judging.lifecycle import (
            cover_changed,
            outage_cancelled,
            outage_changed,
            outage_merged,
        )
        from substitution import selectors, services
        from substitution.services import deciding, fitting, shortfalls

        outage_cancelled.connect(services.cancel_with_outage)
        outage_changed.connect(deciding.cancel_if_unneeded)
        outage_changed.connect(fitting.fit_waiting)
        outage_changed.connect(shortfalls.tell_of_shortfalls)
        outage_merged.connect(fitting.move_to_original)
        cover_changed.connect(fitting.follow_fit)
        register_requests(selectors.awaiting_cover)
