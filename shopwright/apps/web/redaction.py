"""Keeps the URLs and SQL of `sources.yaml` and `exports.yaml` out of what a browser is told."""

import re

_QUERY = re.compile(r"query `.*`")
"""As older runs name their queries."""
_IN_A_SHELL = "`shopwright learn` in the plant's folder shows why."


def redact_secrets(text: str) -> str:
    """A message or the name of a source. A failure of SQL may quote it anywhere."""
    if re.search(r"database of exports\.yaml|`url` in exports\.yaml", text):
        return (
            "The database of exports.yaml cannot be written. `shopwright export` in the plant's "
            "folder shows why."
        )
    if re.search(r"The database (query .* failed|.* does not exist)|The url of", text):
        return f"A database of sources.yaml cannot be read. {_IN_A_SHELL}"
    if "the select fails" in text:
        return f"A select of sources.yaml fails. {_IN_A_SHELL}"
    return _QUERY.sub("database query", text)
