"""Files in and out. Reading needs no database and no Django settings."""
