from django.apps import AppConfig


class BackstopConfig(AppConfig):
    name = "settlement.backstop"

    def ready(self) -> None:
        from outages.plans.services.review import showing_closed
        from settlement.backstop.services.shortfalls import open_cases

        showing_closed.connect(open_cases)
