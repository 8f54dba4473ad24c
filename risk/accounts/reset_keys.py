"""The keys of password reset links."""

from allauth.account.forms import EmailAwarePasswordResetTokenGenerator

from risk.models import User


class ResetKeys(EmailAwarePasswordResetTokenGenerator):
    """No key is stored, so one is ended by changing what it was made from."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        voided = user.resets_voided_at.timestamp() if user.resets_voided_at else ""
        return f"{super()._make_hash_value(user, timestamp)}{voided}"
