from django.db import models


class Versioned(models.Model):
    """Remembers the version at which each field last changed, so that only edits of the same field conflict."""

    version = models.PositiveBigIntegerField(default=1, editable=False)
    field_versions = models.JSONField(default=dict, editable=False)

    class Meta:
        abstract = True
