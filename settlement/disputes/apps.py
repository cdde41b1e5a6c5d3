from django.apps import AppConfig


class DisputesConfig(AppConfig):
    name = "settlement.disputes"

    def ready(self) -> None:
        from settlement.disputes.selectors import count_undecided
        from settlement.disputes.services import settle_accepted
        from settlement.statements.issuing.cautions import count_disputes_with
        from settlement.statements.issuing.publishing import statement_issued

        statement_issued.connect(settle_accepted)
        count_disputes_with(count_undecided)
