"""Rules register themselves, whether they are Dublint's own or a plug-in's."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import dublint
from dublint.rules import all_rules

# The file is cut small, and the fault is in the first chunk, which always goes to the other process.
IN_TWO_PROCESSES = """
from dublint.checking.parallel import batches, workers
from dublint.checking.runner import CheckRun
from dublint.formats import open_source
from dublint.plugin_loader import plugin_failure
from dublint.profile import load_profile

batches.CHUNK_BYTES, profile = 1000, load_profile("dc")
source = open_source("items.csv", profile)
assert source.chunks(1000)
with workers.LocalWorkers(2) as started:
    try:
        list(CheckRun([source], profile, workers=started))
    except LookupError as error:
        print(plugin_failure(error))
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python with the plug-in installed, and gives its output."""
    folders = (Path(__file__).with_name("plugin"), Path(dublint.__file__).parent.parent)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders)), "PYTHONUTF8": "1"}
    return lambda *arguments: (
        subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        ).stdout
    )


def test_a_plugins_rules_come_last_under_their_own_heading_in_the_order_written(python):
    *own, added, _ = python("-m", "dublint", "rules").split("\n\n")
    assert [line.split()[0] for family in own for line in family.splitlines()[1:]] == list(all_rules())
    heading, *lines = added.splitlines()
    assert (heading, [line.split()[0] for line in lines]) == ("Shelf marks", ["shelf-mark", "a-shelf-for-maps"])


@pytest.mark.parametrize("selection", [(), ("--select", "shelf-mark,a-shelf-for-maps")])
def test_a_plugins_rules_see_cleaned_values(python, tmp_path, selection):
    (tmp_path / "items.csv").write_text("dc.title,dc.type,dc.identifier.other\nQuay,Book, ab 1\nWeir, Map,\n")
    (tmp_path / "own.yaml").write_text("extends: dc\nfields:\n  dc.identifier.other: {}\n")
    output = python("-m", "dublint", "check", "items.csv", "-p", "own.yaml", "--format", "json", *selection)
    found = [one for one in json.loads(output)["findings"] if "shelf" in one["rule"]]
    assert [(one["rule"], one["line"]) for one in found] == [("shelf-mark", 2), ("a-shelf-for-maps", 3)]
    assert found[0]["fix"]["values"] == ["AB 1"]


def test_an_error_in_a_worker_keeps_the_plugins_frames(python, tmp_path):
    (tmp_path / "items.csv").write_text("dc.title,dc.identifier.other\nQuay,no such shelf\n" + "Weir,AB 1\n" * 2000)
    assert "shelf_rules.py, line 13: LookupError: no such shelf" in python("-c", IN_TWO_PROCESSES)


def rules_named_in_notices(tree):
    """The strings that a module gives as a notice's rule: directly, in a constant, or through a `_notice` helper."""
    nodes = list(ast.walk(tree))
    constants = {ast.unparse(node.targets[0]): node.value for node in nodes if isinstance(node, ast.Assign)}
    for node in nodes:
        if isinstance(node, ast.Call) and node.args and ast.unparse(node.func) in ("Notice", "self._notice"):
            given = constants.get(ast.unparse(node.args[0]), node.args[0])
            if ast.unparse(given) != "rule":  # the helper's own parameter
                yield ast.literal_eval(given)


def test_every_notice_names_a_rule():
    modules = (ast.parse(path.read_bytes()) for path in Path(dublint.__file__).parent.rglob("*.py"))
    named = {name for tree in modules for name in rules_named_in_notices(tree)}
    assert named >= {"stray-quote", "dspace-package", "separator-spacing"}
    assert named - all_rules().keys() == set()
