"""Every write to a workshop. Each holds the project's lock, so a vote falls wholly before or after a reveal."""
