"""A plan's rows to the files and database tables that `exports.yaml` names."""
