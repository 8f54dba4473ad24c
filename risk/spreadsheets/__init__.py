"""Reading spreadsheets: anyone's, and our own exports. It needs no database and no Django."""
