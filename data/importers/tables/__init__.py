"""From any file to rows, and from cells to values. Nothing here knows what the rows are about."""
