"""The ranking, why it is so and how sure it is, the rule base, and the checks."""
