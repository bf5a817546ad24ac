"""A check of whole sources."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from dublint.engine.checker import Checker
from dublint.engine.compounds import find_pages
from dublint.engine.consistency import Consistency
from dublint.engine.options import CheckOptions
from dublint.engine.whole_file import WholeFile
from dublint.formats import Source
from dublint.model import Finding, Record, Summary
from dublint.profile import Profile

Progress = Callable[[int], None]  # told how many records have been read so far


class Check:
    """One run. Read it through once, either for its findings or with `records`; the summaries are then complete.

    Findings come in the order of their records. Those that take a whole source to see come after its last record,
    and those that compare records come last of all.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        profile: Profile,
        options: CheckOptions | None = None,
        *,
        keep: Callable[[Finding], bool] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.sources = sources
        self.profile = profile
        self.options = options or CheckOptions()
        profile.require_contexts(self.options.contexts)
        self.summary = Summary()
        self.consistency = Consistency(profile, self.options)
        self._keep = keep
        self.progress = progress
        self._failed: dict[str, set[int | None]] = {}

    def __iter__(self) -> Iterator[Finding]:
        for _, findings in self.records():
            yield from findings

    def records(self) -> Iterator[tuple[Record | None, list[Finding]]]:
        """Each record with its findings. A finding that comes late comes alone, with None for its record."""
        for source in self.sources:
            checker = Checker(self.profile, self.options, source.columns)
            pages = find_pages(source, self.profile, checker.cleaned) if source.has_pages else {}
            whole_file = WholeFile(source, checker)
            for record in source:
                self.summary.records += 1
                self.consistency.add(record, checker)
                yield record, self._counted(whole_file.see(record, checker.check(record, pages.get(record.number))))
                if self.progress and self.summary.records % 200 == 0:
                    self.progress(self.summary.records)
            yield from self._late(whole_file.findings())
        yield from self._late(self.consistency.findings())

    def _late(self, findings: Iterable[Finding]) -> Iterator[tuple[None, list[Finding]]]:
        return ((None, kept) for finding in findings if (kept := self._counted([finding])))

    def _counted(self, findings: list[Finding]) -> list[Finding]:
        if self._keep:
            findings = list(filter(self._keep, findings))
        summary = self.summary
        for finding in findings:
            if finding.severity == "note":
                summary.notes += 1
            elif finding.severity == "warning":
                summary.warnings += 1
            else:
                summary.errors += 1
                failed = self._failed.setdefault(finding.source, {None})
                summary.failed += finding.record not in failed
                failed.add(finding.record)
        return findings
