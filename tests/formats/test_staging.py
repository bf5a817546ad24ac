"""Folders that are written, or changed in place, by a run that may be killed."""

import subprocess
import sys
from pathlib import Path

from dublint.io import atomic_folder
from dublint.model import Edit, Value
from tests.formats.documents.samples import SAF, read, stored

KILLED = """
import os, pathlib, sys
from dublint.io import atomic_folder
with atomic_folder(pathlib.Path(sys.argv[1])) as folder:
    (folder / "half").touch()
    os._exit(9)
"""


def test_the_next_run_clears_what_a_killed_one_left(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "out [1]"], check=False)
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]
    with atomic_folder(tmp_path / "out [1]") as folder:
        (folder / "whole").touch()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["out [1]", "whole"]


def test_a_run_that_is_still_going_is_left_alone(tmp_path):
    with atomic_folder(tmp_path / "out") as folder:
        (folder / "first").touch()
        with atomic_folder(tmp_path / "out"):
            pass
    assert list(stored(tmp_path)) == ["out/first"]


def test_no_draft_ever_lies_in_a_folder_that_is_fixed_in_place(tmp_path, monkeypatch):
    _, source = read(tmp_path, SAF, "batch")
    seen, replace = set(), Path.replace

    def watched(path, target):
        seen.update(stored(source.path))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", watched)
    source.rewrite([Edit(number, {"dc.title": [Value("Quay", slot=1)]}) for number in (1, 2)], source.path)
    assert seen == set(SAF)
    assert b"Quay" in stored(tmp_path)["batch/item_2/dublin_core.xml"]
    assert [path.name for path in tmp_path.iterdir()] == ["batch"]
