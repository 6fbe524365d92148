"""The virtual supervisor, which watches a running plan and proposes repairs."""
