"""What pages and their forms share."""
