"""A project as plain data: the one format behind revisions, copies and the JSON file."""
