"""Imports: `uploads` takes a file and previews it, `confirming` stores it, and `undoing` takes it back."""
