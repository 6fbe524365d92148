"""From the sheets of a plant's own files to the typed rows of our tables."""
