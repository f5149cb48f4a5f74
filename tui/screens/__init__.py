"""The main screens, each with the panels that only it shows. Every module here is imported at start."""
