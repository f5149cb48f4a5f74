"""Questions asked over a screen. Esc always goes back, with the answer None."""
