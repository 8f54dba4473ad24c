"""What a team records: one package for each feature."""
