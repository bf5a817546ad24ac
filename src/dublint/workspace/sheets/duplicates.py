"""Pairs of records that seem to be of one item."""

import re

from dublint.model import Finding, Record
from dublint.workspace.sheets.store import Store

RULES = ("likely-duplicate", "repeated-identifier")
TEST = f"rule IN {RULES} AND record IS NOT NULL"  # their findings, as SQL

_EARLIER = re.compile(r"(row|record) (\d+)")


def pair_of(store: Store, finding: Finding) -> list[Record]:
    """A finding is the later record's, and names the earlier one only at the start of its advice."""
    named = _EARLIER.match(finding.advice)
    earlier = named and (store.at_line(int(named[2])) if named[1] == "row" else int(named[2]))
    return [store.record(number) for number in (earlier, finding.record) if number]
