"""Every change to a project, in words."""
