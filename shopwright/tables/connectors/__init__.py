"""Sources that are queried: databases, DuckDB SELECTs and large logs of power."""
