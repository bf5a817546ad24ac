import csv

import pytest

from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.profile import parse_profile


@pytest.fixture
def sheet(tmp_path):
    """Writes records, given as dictionaries of cells, to a CSV file."""

    def write(records, name="items.csv"):
        headings = list(dict.fromkeys(heading for record in records for heading in record))
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as out:
            writer = csv.DictWriter(out, headings)
            writer.writeheader()
            writer.writerows(records)
        return tmp_path / name

    return write


@pytest.fixture
def check():
    """Makes a check of some files. `settings` is YAML that extends the dc profile."""

    def make(*paths, settings="", **options):
        profile = parse_profile(f"extends: dc\n{settings}", "test")
        return CheckRun(
            [open_source(path, profile, name=path.name) for path in paths], profile, CheckOptions(**options)
        )

    return make


@pytest.fixture
def found(check):
    return lambda rule, *paths, **settings: [one for one in check(*paths, **settings) if one.rule == rule]
