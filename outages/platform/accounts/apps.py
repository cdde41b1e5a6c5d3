from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "outages.platform.accounts"

    def ready(self) -> None:
        from outages.platform.accounts import sessions  # noqa: F401  It listens for sign-ins.
