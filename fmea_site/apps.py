from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "fmea_site"

    def ready(self) -> None:
        # Loaded here rather than in __init__, so that `fmea score` starts without Celery or Django.
        import_module("fmea_site.celery")
