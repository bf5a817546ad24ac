"""Comparing records with each other."""

from collections.abc import Iterator

from dublint.engine.checker import Checker
from dublint.engine.options import CheckOptions
from dublint.model import Finding, Record
from dublint.profile import Profile


class Consistency:
    """Is shown every record of a run, then gives the findings that compare them."""

    def __init__(self, profile: Profile, options: CheckOptions) -> None:
        pass

    def add(self, record: Record, checker: Checker) -> None:
        pass

    def findings(self) -> Iterator[Finding]:
        return iter(())
