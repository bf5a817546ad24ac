import csv

import pytest

from dublint.catalog import Catalog


@pytest.fixture
def catalog(tmp_path):
    """An empty catalog. Whatever a test does to it, it must verify afterwards."""
    with Catalog(tmp_path / "catalog") as opened:
        yield opened
        assert opened.verify().problems == []


@pytest.fixture
def sheet(tmp_path):
    """Writes rows, given as dictionaries, to a CSV file."""

    def write(rows, name="items.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as out:
            writer = csv.DictWriter(out, dict.fromkeys(key for row in rows for key in row))
            writer.writeheader()
            writer.writerows(rows)
        return path

    return write
