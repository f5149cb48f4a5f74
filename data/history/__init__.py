"""The past: a floor as it stood, spans of its events, trends, workbooks and rule versions. Nothing here writes."""
