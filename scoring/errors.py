class ScoringError(ValueError):
    """Input that cannot be scored. The message names the cause and is fit to show to a user."""


class RatingError(ScoringError):
    """Text that is not a rating on the factor's scale."""
