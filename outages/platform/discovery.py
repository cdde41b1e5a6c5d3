"""Finds the modules in which apps register their loaders, job handlers and the like."""

from functools import cache

from django.utils.module_loading import autodiscover_modules


@cache
def discover(module: str) -> None:
    """Imports that module of every app. Looking again would search the disk for each app."""
    autodiscover_modules(module)
