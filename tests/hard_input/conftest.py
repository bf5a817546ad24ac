import json
from pathlib import Path

import pytest

from tests.oai.conftest import origin  # noqa: F401 - a fixture


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def check(dublint):
    """Saves the content as a file, and gives the findings of checking it."""

    def run(content, *options, name="items.csv"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return json.loads(dublint("check", name, "--format", "json", *options).stdout)["findings"]

    return run


@pytest.fixture
def read(dublint):
    """A file's records as `convert` writes them: each field's texts."""

    def run(name="items.csv", *options):
        lines = dublint("convert", name, "--to", "jsonl", "-o", "-", *options).stdout.splitlines()
        fields = (json.loads(line)["fields"] for line in lines)
        return [{field: [value["value"] for value in values] for field, values in one.items()} for one in fields]

    return run
