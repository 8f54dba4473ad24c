"""Starting and deleting a project, and its header, settings, scales and rules."""
