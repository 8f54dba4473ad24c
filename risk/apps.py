from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.translation import gettext_lazy as _

from risk import folding


class RiskConfig(AppConfig):
    name = "risk"
    verbose_name = _("FMEA")

    def ready(self) -> None:
        connection_created.connect(folding.register_with_sqlite)
