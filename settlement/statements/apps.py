from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "settlement.statements"

    def ready(self) -> None:
        from outages.platform.jobs import runner
        from outages.platform.web import panels
        from settlement.statements import services, views

        runner.register(services.JOB_KIND, runner.Handler(services.work, services.record_failure))
        panels.register("resource", views.resource_panel)
