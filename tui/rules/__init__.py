"""The parts of the Rules screen."""
