"""Settings, URLs, Celery, the launcher, home pages and the demo. No market rules."""

import outages  # noqa: F401  Keeps released import paths working.
