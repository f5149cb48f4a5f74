"""The dashboard. The app wires, screens compose, panels say what a list holds, and widgets draw."""
