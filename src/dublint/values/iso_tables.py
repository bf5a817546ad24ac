"""The ISO tables that pycountry ships. Its own classes take five times as long to load them."""

import json
from importlib.util import find_spec
from pathlib import Path


def iso_table(standard: str) -> list[dict[str, str]]:
    """The entries of 639-3, 639-5, 3166-1 or 15924."""
    package = find_spec("pycountry")
    assert package is not None and package.origin is not None
    entries: list[dict[str, str]] = json.loads(
        (Path(package.origin).parent / "databases" / f"iso{standard}.json").read_bytes()
    )[standard]
    return entries
