"""Every write. A service checks access, validates, logs the change and raises the project's version."""
