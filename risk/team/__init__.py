"""What the pages, the API and the admin read about a project's experts."""
