"""A floor's present and past in a database. The only code that knows SQL."""
