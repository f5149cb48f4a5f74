"""The expression language: parsing it, its built-in names, and evaluating it."""
