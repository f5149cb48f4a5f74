"""A file of agents: read as commands, and written so that it reads back the same."""
