from django.apps import AppConfig


class QuotesConfig(AppConfig):
    name = "settlement.quotes"

    def ready(self) -> None:
        from outages.platform.web.panels import panel_on
        from outages.requests import quotes
        from settlement.quotes.panel import price_panel
        from settlement.quotes.pricer import EnginePricer

        quotes.register(EnginePricer)
        panel_on("price")(price_panel)
