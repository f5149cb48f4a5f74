"""Explanations. They walk the same rules as a cycle does, slowly, and keep what they see."""
