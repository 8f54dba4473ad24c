"""The REST API, under /api/v1/. Like the pages, it only translates between HTTP and the services."""
