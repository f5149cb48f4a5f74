"""An agent's own screen, made of the dashboard's parts."""
