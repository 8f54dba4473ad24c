from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """Proof that a command with an idempotency key has been carried out. The key itself is not stored."""

    digest = models.CharField(max_length=64, unique=True)
    request_digest = models.CharField(max_length=64)
    # Tells the request that did the work from a copy of it that runs at the same time.
    attempt = models.CharField(max_length=32)
    project = models.ForeignKey("risk.Project", models.CASCADE, null=True, related_name="+")
    # Encrypted under the key, for an answer may hold a token or an invitation's link.
    answer = models.BinaryField(null=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest
