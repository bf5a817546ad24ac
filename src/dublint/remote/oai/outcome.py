"""What a harvest came to, and how to say it."""

from dataclasses import dataclass, field

from dublint.model import Notice
from dublint.reports.wording import counted

MAX_NOTICES = 200
_NAMED = 5


@dataclass
class HarvestOutcome:
    url: str
    prefixes: list[str] = field(default_factory=list)
    since: str | None = None  # if only the changes were asked for
    records: int = 0  # that came in this run, not counting pages
    deletions: int = 0  # that the repository announced
    unreadable: int = 0
    listed: int = 0  # headers, also those of the run that this one carries on
    size: int | None = 0  # the sum of the lists' sizes, if each is known
    causes: list[str] = field(default_factory=list)  # of stopping early
    is_in_doubt: bool = False  # a list ended properly, but sooner than was to be expected
    missing: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def is_partial(self) -> bool:
        return bool(self.causes or self.missing)

    @property
    def verdict(self) -> str:
        if self.is_partial:
            return "partial" if self.listed else "failed"
        return "in doubt" if self.is_in_doubt else "whole"

    def note(self, notices: list[Notice]) -> list[Notice]:
        """Keeps and returns those that are new."""
        fresh = [one for one in dict.fromkeys(notices) if one not in self.notices][: MAX_NOTICES - len(self.notices)]
        self.notices += fresh
        return fresh

    def shortfall(self) -> str:
        """Why it is partial, as a sentence to follow the address."""
        causes = list(dict.fromkeys(self.causes))
        if self.missing:
            named = ", ".join(self.missing[:_NAMED]) + (" and others" if len(self.missing) > _NAMED else "")
            causes.append(f"the repository fails on {counted(len(self.missing), 'record')} ({named})")
        why = "; ".join(causes).removesuffix(".")
        stop = "" if why.endswith("?") else "."
        if not self.listed and not self.missing:
            return f"nothing could be harvested: {why}{stop}"
        if self.size and self.size > self.listed:
            return f"the harvest is partial, with {self.listed:,} of {self.size:,} records: {why}{stop}"
        return f"the harvest is partial, after {counted(self.listed, 'record')}: {why}{stop}"
