from django.apps import AppConfig


class RequestsConfig(AppConfig):
    name = "outages.requests"

    def ready(self) -> None:
        from outages.platform.web import panels
        from outages.requests import views

        panels.register("resource", views.resource_panel)
