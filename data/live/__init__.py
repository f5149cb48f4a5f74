"""A running floor: takes commands, fires timers and publishes views."""
