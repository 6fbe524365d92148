"""Where outside data is looked for: a folder `shared` beside the checkout."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def needs(path):
    """Marks a test that reads outside data, which is not part of the project."""
    return pytest.mark.skipif(not (SHARED / path).exists(), reason=f"no outside data at {path}")
