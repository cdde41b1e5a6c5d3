from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "settlement.statements"

    def ready(self) -> None:
        from outages.platform.jobs import runner
        from settlement.statements import services

        runner.register(services.JOB_KIND, runner.Handler(services.work, services.record_failure))
