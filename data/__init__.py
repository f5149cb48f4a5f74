"""Remembers and reads: the store, a running floor, importers and samples. Internal."""
