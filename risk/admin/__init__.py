"""The site administration."""
