from pathlib import Path

import pytest


@pytest.fixture
def put(dublint):
    """Writes a file into the folder in which `dublint` runs."""

    def put(name, text, encoding="utf-8"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return path

    return put


@pytest.fixture
def own_profile(put):
    """A profile of a title and these fields, given as YAML."""
    return lambda *fields, more="": put(
        "own.yaml", "dublint: 1\nfields:\n" + "".join(f"  {field}\n" for field in fields) + more
    )
