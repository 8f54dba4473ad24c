"""The tables of Word documents and web pages. Each format builds `blocks`, and `layout` makes one sheet of them."""
