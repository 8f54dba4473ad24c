"""Uploading a file: its preview, the import, and undoing that."""
