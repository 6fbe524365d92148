"""From a plant's own files and logs to a `Plant`."""
