"""What needs a person now: finding it, and remembering what has been heard and acknowledged."""
