"""What every feature stands on: access, errors, the write path, jobs, the scoreboard and the table of records."""
