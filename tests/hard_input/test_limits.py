"""The table of limits is true, and each refusal comes within a cap on memory and time."""

import re
from pathlib import Path

import pytest

from tests.hard_input.capped import capped, constants, value_of
from tests.hard_input.refusals import COMMANDS, PAGES, go_past, sheet_of_spaces

UNITS = {"MB": 10**6, "GB": 10**9, "MiB": 2**20, "GiB": 2**30, "minutes": 60}
LINES = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8").splitlines()
# Each row's figures, its kind and its constants.
ROWS = [
    (cells[3], cells[4].strip(), re.findall("`(.+?)`", cells[6]))
    for line in LINES
    if line.endswith("` |") and (cells := line.split("|"))
]


def test_the_table_gives_the_constants_own_figures():
    for limit, _, names in ROWS:
        figures = re.findall(r"(\d(?:,?\d)*) ?(\w*)", limit)
        stated = [int(digits.replace(",", "")) * UNITS.get(unit, 1) for digits, unit in figures]
        assert stated == [value_of(name) for name in names], names


def test_every_limit_is_in_the_table():
    assert {name for name in constants() if ".MAX_" in name} - {name for _, _, names in ROWS for name in names} == set()


def test_every_refusal_in_the_table_is_tried():
    assert {names[0] for _, kind, names in ROWS if kind == "refusal"} == {*COMMANDS, *PAGES}


def test_spaces_that_a_sheet_only_counts_are_held_to_the_limit_for_a_row():
    status, said = capped(sheet_of_spaces)
    assert (status, "32,000,000 characters" in said) == (2, True)


@pytest.mark.parametrize("constant", COMMANDS | PAGES)
def test_input_past_a_limit_is_refused(constant, tmp_path):
    _, cause, lowered = (COMMANDS | PAGES)[constant]
    status, said = capped(go_past, constant, lowered={} if lowered is None else {constant: lowered})
    assert cause in said, said[-1500:]
    assert status == 2 if constant in COMMANDS else status < 500
    assert not list(tmp_path.glob("out*"))
