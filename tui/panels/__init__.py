"""The lists of a floor: which rows and columns each has."""
