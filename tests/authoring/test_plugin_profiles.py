"""Profiles that a plug-in brings, and profiles that set a plug-in's rules."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from dublint.model import DublintError
from dublint.profile import load_profile, parse_profile
from tests.authoring.plugin import HARBOUR, install, installed

RULE = '''
from dublint.rules.rule import Problem, fails, passes, value_rule


@value_rule("no-tar", "note", fails("dc.title", "Tar"), passes("dc.title", "Rope"))
def no_tar(field):
    """A value mentions tar."""
    return lambda text: Problem("It mentions tar", "leave it out") if "Tar" in text else None
'''


def test_a_plug_ins_profile_is_listed_and_used_with_its_own_term_file(dublint, faults, tmp_path):
    Path("items.csv").write_text("dc.title,dc.type\nQuay,Chart\nPier,Poem\n")
    Path("own.yaml").write_text("extends: Harbour-College\nfields: {dc.rights: {obligation: required}}")
    with installed(tmp_path, HARBOUR):
        assert "\nharbour-college Harbour College (2 fields)\n" in dublint("profile", "list").stdout
        assert faults("items.csv", "-p", "harbour-college") == {(2, "dc.type", "unknown-term")}
        assert load_profile("own.yaml").fields["dc.type"].terms == ("Map", "Chart")
        assert parse_profile("extends: harbour-college", "upload").fields["dc.type"].terms == ("Map", "Chart")
    with pytest.raises(DublintError, match="line 1: “Harbour-College” is not a built-in profile"):
        load_profile("own.yaml")


def test_plug_ins_profiles_that_extend_each_other_are_refused(tmp_path):
    files = {"ebb.yaml": "extends: flood", "flood.yaml": "extends: ebb"}
    with installed(tmp_path, files), pytest.raises(DublintError, match="flood, line 1: “ebb” ends up extending itself"):
        load_profile("ebb")


def test_a_template_says_that_its_profile_is_not_installed(dublint, export, tmp_path):
    with installed(tmp_path, HARBOUR):
        export("harbour-college", "xlsx", "sheet.xlsx")
    result = dublint("check", "sheet.xlsx")
    assert result.exit_code == 2
    assert "“harbour-college”, which is not installed" in result.stderr


def test_a_profile_sets_a_plug_ins_rule_only_while_that_is_installed(dublint, tmp_path):
    Path("items.csv").write_text("dc.title\nTar and rope\n")
    Path("own.yaml").write_text("title: Own\nrules: {no-tar: error}\nfields:\n  dc.title:")
    folder = install(tmp_path, {"__init__.py": RULE}, "dublint.rules")

    def run(*arguments):
        path = os.pathsep.join([str(folder), *sys.path])
        command = [sys.executable, "-m", "dublint", *arguments]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, check=False).stdout

    (finding,) = json.loads(run("check", "items.csv", "-p", "own.yaml", "--format", "json", "--ignore", "no-rights"))[
        "findings"
    ]
    assert (finding["rule"], finding["severity"]) == ("no-tar", "error")
    assert b'"no-tar"' in run("profile", "schema")
    without = dublint("check", "items.csv", "-p", "own.yaml")
    assert without.exit_code == 2
    assert "own.yaml, line 2: “no-tar” is not one of the rules." in without.stderr
    assert "install that plug-in" in without.stderr


def test_a_slip_in_a_rules_name_is_not_blamed_on_a_plug_in():
    with pytest.raises(DublintError, match=r"Did you mean “white-space”\?$"):
        parse_profile("rules: {white-spaces: off}", "own")
