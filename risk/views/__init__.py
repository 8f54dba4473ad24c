"""The pages. A view only translates between HTTP and the services."""
