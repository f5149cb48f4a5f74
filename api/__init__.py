"""HTTP for other systems. It needs the `api` extra."""
