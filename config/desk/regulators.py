"""The only routes that a regulator may use (40.7)."""

_OF_ITS_LSES = (
    *("home", "showing-list", "showing", "plan-list", "plan-detail"),
    *("deficiency-list", "deficiency-detail", "api:worklist-list", "api:showings-detail"),
    *(f"api:plans-{each}" for each in ("list", "detail", "history", "rows")),
    *(f"api:deficiencies-{each}" for each in ("list", "detail", "history")),
)
_OF_ITS_ACCOUNT = (
    *("account", "own-password", "token-revoke", "sign-out", "recovery-codes"),
    *(f"totp-{each}" for each in ("code", "setup", "off", "replace")),
    *("inbox", "inbox-read", "inbox-mail", "notice-open", "filter-new", "filter-remove"),
    *("api:users-me", "api:users-password", "api:saved-filters-list", "api:saved-filters-detail"),
    *(f"api:tokens-{each}" for each in ("list", "detail", "revoke")),
    *(f"api:notices-{each}" for each in ("list", "detail", "read", "read-all", "mail")),
)
ROUTES = (*_OF_ITS_LSES, *_OF_ITS_ACCOUNT)
