"""The main screens. Every module here is imported at start, and registers its own screen."""
