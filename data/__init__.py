"""Remembers and reads: the store, a running floor, its history, importers and the demo. Internal."""
