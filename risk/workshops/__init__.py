"""What a workshop looks like to each person in it. Its writes are in `risk.services.workshops`."""
