"""The site administration. It reads anything, and writes to a project only through the services."""

from risk.admin import assessments, records, site, users

__all__ = ["assessments", "records", "site", "users"]
