"""One fix that was made, as people are told of it."""

from typing import NamedTuple

from dublint.formats.tables.cells import PIPES, CellSyntax
from dublint.model import Finding, Record, Safety, Trait, Value
from dublint.profile import Profile

FILL = "fill"  # stands for the rule where a default fills a field that nothing demands


class Change(NamedTuple):
    """A value that takes two fixes has two changes, in order."""

    rule: str
    safety: Safety
    field: str
    before: str  # empty where a value is added
    after: tuple[str, ...]  # none where it is removed
    moved_to: str | None = None
    source: str = ""
    record: int = 0
    line: int | None = None  # a table's row
    column: str | None = None
    id: str | None = None

    @property
    def after_text(self) -> str:
        return PIPES.join(self.after)


def tidied_cell(finding: Finding, record: Record, profile: Profile) -> tuple[str, ...]:
    """How a cell reads once its separators are put right."""
    name, cell = finding.field or "", finding.value or ""
    habits = Trait.CONTENTDM in record.traits
    stated = (profile.separator(name) or "").replace(PIPES, "")
    syntax = CellSyntax(name, None, None, PIPES in cell, stated or "; " * habits, bool(stated), habits)
    values: list[Value] = [value for value in record.fields.get(name, ()) if value.slot == finding.slot]
    return (syntax.write(values, cell, tidy=True),) if values else ()
