"""Freezing, approving and comparing revisions, and copying a project."""
