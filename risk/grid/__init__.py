"""The worksheet as a grid: its columns, which rows a view of it holds, and an edit as one all-or-nothing step."""
