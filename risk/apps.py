from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.translation import gettext_lazy as _


class RiskConfig(AppConfig):
    name = "risk"
    verbose_name = _("FMEA")

    def ready(self) -> None:
        # These need the models, which are loaded after this module.
        from risk.accounts.services import access_changes
        from risk.models import folding
        from risk.projects.services import scale_changes
        from risk.workshops.services import membership
        from risk.workshops.services import scale_changes as workshop_scales

        connection_created.connect(folding.register_with_sqlite)
        access_changes.FOLLOWERS[:] = [membership.member_changed]
        scale_changes.FOLLOWERS[:] = [workshop_scales.prepare]
