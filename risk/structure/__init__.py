"""The failure net: the structure, its functions and failures, and what each failure leads to."""
