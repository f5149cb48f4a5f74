"""The past: a floor as it stood, spans of its events, trends and rule versions. Nothing here writes."""
