"""Words and figures for people, shared by every front end."""
