"""People: accounts, signing in, tokens, and a project's members and invitations."""
