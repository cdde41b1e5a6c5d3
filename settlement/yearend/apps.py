from django.apps import AppConfig


class YearendConfig(AppConfig):
    name = "settlement.yearend"

    def ready(self) -> None:
        from settlement.statements.computing.month_inputs import register_shares
        from settlement.yearend.selectors import shares_of

        register_shares(shares_of)
