"""Rating together: sealed votes, the reveal, decisions and minutes."""
