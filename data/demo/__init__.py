"""The made-up centre, its guided scenes, and the player that runs them on a temporary floor."""
