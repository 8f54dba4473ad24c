"""Wiring only: settings, routes, Celery and the `fmea` command."""
