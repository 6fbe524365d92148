"""Repairs a running plan after events, and watches for the need to."""
