"""Starts RA Desk: the command line, the web server and the Celery processes."""
