"""Settings, URLs, Celery, the launcher, home pages and the demo. No market rules."""
