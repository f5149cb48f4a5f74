"""Large figures for a screen that a whole room can see."""
