"""What a person can do. Every module here is imported at start, and registers its own actions."""
