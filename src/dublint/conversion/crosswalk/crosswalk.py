"""A user's mapping and the automatic crosswalk, one after the other."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from dublint.checking.options import CheckOptions
from dublint.conversion.crosswalk.automatic import AutomaticCrosswalk
from dublint.conversion.crosswalk.mapping import FieldMapping
from dublint.conversion.crosswalk.steps import BoundStep, Ledger
from dublint.editing.change_set import EditedRecord
from dublint.editing.target import Editor, Operation, Target
from dublint.model import Record
from dublint.profile import Profile
from dublint.profile.conditions import nested
from dublint.profile.validation import listed, suggest
from dublint.values.nearest import nearest


@dataclass(frozen=True)
class ApplyCrosswalk(Operation):
    """The editing operation that applies a mapping to every record, and then the crosswalk to `to_profile`."""

    mapping: FieldMapping | None = None
    to_profile: Profile | None = None
    keep_unmapped: bool = False
    label: str = "Map the fields"

    def editor(self, target: Target) -> Editor:
        """The crosswalk from the profile of the target's records."""
        return self.compiled(target.source.profile, target.checking).apply

    def compiled(self, source: Profile, checking: CheckOptions) -> "Crosswalk":
        """The crosswalk for records that follow this profile."""
        return Crosswalk(
            source, self.to_profile, self.mapping, checking.contexts, self.keep_unmapped, checking.date_order
        )


class Crosswalk:
    """A mapping and the automatic crosswalk. Each value comes through as it was, or is named in a change or a loss.

    With no target, only the mapping applies. `contexts` may be the source's, for the mapping, or the target's.
    """

    def __init__(
        self,
        source: Profile,
        target: Profile | None = None,
        mapping: FieldMapping | None = None,
        contexts: Collection[str] = (),
        keep_unmapped: bool = False,
        date_order: str | None = None,
    ) -> None:
        self._arguments = (source, target, mapping, contexts, keep_unmapped, date_order)
        self._source, self._mapping = source, mapping
        target = target or source
        target.require_contexts(name for name in contexts if name not in source.contexts)
        self._source_contexts = [name for name in contexts if name in source.contexts]
        if mapping and (mistakes := list(_unknown_contexts(mapping, source))):
            raise listed(mistakes)
        self._steps = [BoundStep(step, source) for step in mapping.steps] if mapping else []
        self._spellings = {name: spelt for step in self._steps for name, spelt in step.spellings.items() if spelt}
        written = {name for step in self._steps for name in step.writes}
        # A field that the mapping makes up is wanted as it is. It would otherwise fall back to its element.
        self._made_up = {name for name in written if not (source.field_for(name) or target.field_for(name))}
        self._automatic = None
        if target.document != source.document:
            self._automatic = AutomaticCrosswalk(
                source,
                target,
                [name for name in contexts if name in target.contexts],
                date_order or source.document.date_order,
                None if keep_unmapped or target.shared is None else written,
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Crosswalk, self._arguments

    def apply(self, record: Record) -> EditedRecord:
        """The record in the target's fields. The one that is given is not changed."""
        mapped = Ledger(record, "mapping")
        if self._steps:
            contexts = self._source.contexts_of(record, self._source_contexts)
            record = replace(record, fields=dict(record.fields), spellings={**self._spellings, **record.spellings})
            for step in self._steps:
                step.apply(record, contexts, mapped)
        if not self._automatic:
            return EditedRecord(record, mapped.changes, mapped.losses)
        record, crossed = self._automatic.apply(record, self._made_up)
        return EditedRecord(record, mapped.changes + crossed.changes, mapped.losses + crossed.losses)

    def unknown_fields(self, seen: Collection[str]) -> Iterator[str]:
        """A remark for each field that the mapping asks for and that is neither among these nor in the profile."""
        known = {*seen, *self._source.fields}
        for number, step in enumerate(self._steps):
            for name, as_written in (*step.reads.items(), *((name, name) for name in step.consults.values())):
                if self._mapping and name not in known and not name.endswith(".*"):
                    meant = nearest(name, sorted(known), 0.7)
                    hint = f" Did you mean “{meant}”?" if meant else ""
                    yield self._mapping.describe(number, f"no record has a field “{as_written}”.{hint}")
            known.update(step.writes)


def _unknown_contexts(mapping: FieldMapping, source: Profile) -> Iterator[str]:
    for number, step in enumerate(mapping.steps):
        for name in (name for part in (nested(step.when) if step.when else ()) for name in part.context):
            if name not in source.contexts:
                cause = f"the profile {source.name} has no context “{name}”.{suggest(name, source.contexts)}"
                yield mapping.describe(number, cause, "when", "context")
