"""An item's way to an agent, with a module for each stage. `index` only makes the stages fast."""
