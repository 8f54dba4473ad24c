"""The bases of pages, forms, API routes and charts."""
