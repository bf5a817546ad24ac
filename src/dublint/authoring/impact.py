"""What a change of profile does to the records of some files."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.formats import Source
from dublint.io import Spool
from dublint.model import Finding, Summary


class Impact(NamedTuple):
    """A record fails when it has an error."""

    before: Summary
    after: Summary
    newly_failing: int
    findings: Spool[Finding]  # the errors of those records

    @property
    def newly_passing(self) -> int:
        return self.before.failed + self.newly_failing - self.after.failed


class _Marks:
    """A set of records that takes a byte for each."""

    def __init__(self) -> None:
        self._marks: defaultdict[str, bytearray] = defaultdict(bytearray)

    def add(self, source: str, number: int) -> None:
        marks = self._marks[source]
        marks.extend(bytes(max(number + 1 - len(marks), 0)))
        marks[number] = 1

    def has(self, source: str, number: int) -> bool:
        return self._marks[source][number : number + 1] == b"\1"

    def __len__(self) -> int:
        return sum(marks.count(1) for marks in self._marks.values())


def impact(
    old: Sequence[Source], new: Sequence[Source], options: CheckOptions, progress: Callable[[int], None] | None = None
) -> Impact:
    """The same files, opened once with each profile. A context applies under whichever profiles have it."""
    new[0].profile.require_contexts(name for name in options.contexts if name not in old[0].profile.contexts)
    before, after = _check(old, options, progress), _check(new, options, progress)
    failed, newly = _Marks(), _Marks()
    for one in before:
        if one.severity == "error" and one.record is not None:
            failed.add(one.source, one.record)
    findings: Spool[Finding] = Spool()
    for one in after:
        if one.severity == "error" and one.record is not None and not failed.has(one.source, one.record):
            findings.append(one)
            newly.add(one.source, one.record)
    return Impact(before.summary, after.summary, len(newly), findings)


def _check(sources: Sequence[Source], options: CheckOptions, progress: Callable[[int], None] | None) -> CheckRun:
    profile = sources[0].profile
    own = tuple(name for name in options.contexts if name in profile.contexts)
    return CheckRun(sources, profile, replace(options, contexts=own), progress=progress)
