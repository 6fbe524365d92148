"""Single cells as people write them: text, numbers, dates and distributions."""
