"""File formats: bytes to text, documents, and sheets of raw cells."""
