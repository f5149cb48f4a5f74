"""The rulebook's TOML: its keys, reading it, its built-in methods and its warnings."""
