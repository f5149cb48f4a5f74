"""Random rulebooks and commands, and the trial that plays them on the engine and on the model."""
