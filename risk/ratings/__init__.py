"""Each expert's ratings: giving, reviewing and agreeing them, and where the team is split."""
