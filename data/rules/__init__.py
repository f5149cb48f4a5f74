"""Working on a rulebook: editing its text, comparing versions, and trying a draft on a floor."""
