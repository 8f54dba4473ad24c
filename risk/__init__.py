"""What a team records, and the doors to it."""
