"""Worksheet rows, their items and their comments."""
