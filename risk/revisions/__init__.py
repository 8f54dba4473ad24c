"""Reading revisions: their counts, and what differs between two."""
