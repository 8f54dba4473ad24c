"""What the expert system reads from a project, for pages and the API alike."""
