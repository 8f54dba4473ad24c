"""Writing a snapshot of a project as a spreadsheet. Every cell goes through `safe`."""
