"""What the source must keep to, beyond what Ruff and import-linter can tell."""

import ast
from collections import Counter
from pathlib import Path

import dublint
from dublint.formats import readable_formats, writable_formats

ROOT = Path(dublint.__file__).parent
TREES = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text("utf-8")) for path in ROOT.rglob("*.py")}
# Where a format's name is also the word for something else.
OTHER_MEANINGS = {
    "csv": ("cli/output.py", "api/sheets.py"),  # a report's format
    "xlsx": ("io/", "authoring/exports/", "cli/profile.py", "web/profile_pages.py"),  # a kind of file; the template
    "xls": ("io/",),
    "ods": ("io/",),
    "dim": ("io/xml/markup.py",),  # a namespace's prefix
    "qdc": ("io/xml/markup.py",),
    "cpd": ("api/public.py", "web/responses.py"),  # the option
    "turtle": ("profile/vocabulary.py",),  # rdflib's name for a term list's syntax
    "contentdm": ("profile/", "authoring/", "remote/oai/about.py"),  # a profile's platform; a record's trait
}


def public(body):
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef) and not node.name.startswith("_"):
            yield node
            yield from public(node.body) if isinstance(node, ast.ClassDef) else ()


def test_every_module_and_public_name_has_a_docstring():
    lacking = [
        (name, node.name) for name, tree in TREES.items() for node in public(tree.body) if not ast.get_docstring(node)
    ]
    assert lacking == []
    assert [name for name, tree in TREES.items() if not ast.get_docstring(tree)] == ["__main__.py"]


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for tree in TREES.values() for node in public(tree.body) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_formats_name_is_a_literal_only_in_its_systems_folder():
    homes = {name: set() for name in readable_formats() | writable_formats()}
    for path, tree in TREES.items():
        for text in {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)} & homes.keys():
            if not path.startswith(OTHER_MEANINGS.get(text, ())):
                homes[text].add("/".join(path.split("/")[:2]))
    assert {name: places for name, places in homes.items() if len(places) != 1} == {}
    systems = {"contentdm", "dspace", "dublin_core", "jsonl.py", "rdf", "sheets"}
    assert set().union(*homes.values()) >= {f"formats/{system}" for system in systems}
    assert all(place.startswith("formats/") for places in homes.values() for place in places)
