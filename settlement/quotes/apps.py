from django.apps import AppConfig


class QuotesConfig(AppConfig):
    name = "settlement.quotes"

    def ready(self) -> None:
        from outages.platform.web.panels import panel_on
        from outages.requests.judging import quotes
        from settlement.quotes import panel
        from settlement.quotes.coster import EngineCoster
        from settlement.quotes.pricer import EnginePricer

        quotes.register(EnginePricer)
        quotes.register_coster(EngineCoster)
        panel_on("price")(panel.price_panel)
        panel_on("resource-change")(panel.resource_change_panel)
        panel_on("value-change")(panel.value_change_panel)
