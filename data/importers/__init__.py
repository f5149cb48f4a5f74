"""Reads other systems' files, as people really save them."""
