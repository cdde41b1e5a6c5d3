from django.apps import AppConfig


class DisputesConfig(AppConfig):
    name = "settlement.disputes"

    def ready(self) -> None:
        from settlement.disputes.services import settle_accepted
        from settlement.statements.issuing import statement_issued

        statement_issued.connect(settle_accepted)
