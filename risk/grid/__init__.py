"""The worksheet as a grid: its columns, which rows a view of it holds, and what their cells say."""
