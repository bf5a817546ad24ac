"""Carrying out a mapping's steps, and keeping account of what they and the crosswalk do to a record."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from dublint.conversion.crosswalk.mapping import MappingStep
from dublint.conversion.crosswalk.meanings import split_at
from dublint.formats.tables.headings import read_heading
from dublint.model import Change, Loss, LossKind, Record, Value
from dublint.profile import Condition, Match, Profile
from dublint.profile.conditions import compile_condition, fields_in
from dublint.values.keys import tidy

DROPPED_BY_MAPPING = "dropped-by-mapping"  # the code of a loss that the user asked for

Fields = dict[str, list[Value]]


class Ledger:
    """Collects the changes and losses of one record. `rule` is what its changes are logged under."""

    def __init__(self, record: Record, rule: str) -> None:
        self._record, self._rule = record, rule
        self.losses: list[Loss] = []
        self.changes: list[Change] = []

    def lose(self, kind: LossKind, reason: str, field: str, value: str, code: str = "") -> None:
        """Note a value that does not come through whole."""
        self.losses.append(Loss.of(self._record, kind, reason, field, value, code))

    def note(self, field: str, value: str, new_field: str, new_value: str) -> None:
        """Note a value that is moved, rewritten or added. Nothing is noted of one that stays as it was."""
        if field != new_field or value != new_value:
            moved_to = new_field if new_field != field else None
            self.changes.append(Change(self._rule, "mapped", field, value, (new_value,), moved_to).at(self._record))


class BoundStep:
    """A mapping's step whose fields have been looked up in the source's profile."""

    def __init__(self, step: MappingStep, profile: Profile) -> None:
        self._step = step
        # Each field by its name in records, with its name in the mapping.
        sources = {name: read_heading(name, profile) for name in step.reads}
        self.reads = {one.field: name for name, one in sources.items()}
        consulted = fields_in(step.when) if step.when else ()
        self.consults = {name: read_heading(name, profile).field for name in consulted}
        targets = [read_heading(name, profile) for name in step.to]
        self.writes = [target.field for target in targets]
        self.spellings = {one.field: one.spelling for one in targets if one.spelling not in (None, one.field)}
        self._langs = {target.field: target.lang for target in targets if target.lang is not None}
        self._read_langs = {one.field: one.lang for one in sources.values()}
        self._holds = compile_condition(step.when) if step.when else None
        self._only = _value_test(step.only) if step.only else lambda _: True
        self._except = _value_test(step.except_) if step.except_ else lambda _: False
        self._terms = {tidy(term).casefold(): new for term, new in step.terms.items()}
        self._act: Callable[[Fields, Ledger], None] = getattr(self, f"_{step.kind}")

    def apply(self, record: Record, contexts: Collection[str], ledger: Ledger) -> None:
        """Carry the step out, if its condition holds. It changes the record's `fields`, but no list in them."""
        if self._holds:
            fields = record.fields
            labelled = {label: fields[name] for label, name in self.consults.items() if name in fields}
            if not self._holds(replace(record, fields=fields | labelled), contexts):
                return
        self._act(record.fields, ledger)

    def _chosen(self, name: str, value: Value) -> bool:
        return self._read_langs[name] in (None, value.lang) and self._only(value) and not self._except(value)

    def _take(self, fields: Fields) -> list[tuple[str, Value]]:
        """Removes the values that the step is about."""
        taken = self._find(fields)
        for name in self.reads.keys() & fields.keys():
            fields[name] = [value for value in fields[name] if not self._chosen(name, value)]
            if not fields[name]:
                del fields[name]
        return taken

    def _find(self, fields: Fields) -> list[tuple[str, Value]]:
        return [(name, value) for name in self.reads for value in fields.get(name, ()) if self._chosen(name, value)]

    def _add(self, fields: Fields, name: str, value: Value) -> None:
        fields[name] = [*fields.get(name, ()), value._replace(lang=self._langs.get(name, value.lang))]

    def _rename(self, fields: Fields, ledger: Ledger) -> None:
        self._put(self._take(fields), fields, ledger)

    def _copy(self, fields: Fields, ledger: Ledger) -> None:
        self._put(self._find(fields), fields, ledger)

    def _put(self, values: list[tuple[str, Value]], fields: Fields, ledger: Ledger) -> None:
        for name, value in values:
            self._add(fields, self.writes[0], value)
            ledger.note(name, value.text, self.writes[0], value.text)

    def _merge(self, fields: Fields, ledger: Ledger) -> None:
        taken = self._take(fields)
        if self._step.separator is None or len(taken) < 2:
            self._put(taken, fields, ledger)
            return
        values = [value for _, value in taken]
        merged = merged_value(values, self._step.separator.join(one.text.strip() for one in values) or values[0].text)
        self._add(fields, self.writes[0], merged)
        for name, value in taken:
            ledger.note(name, value.text, self.writes[0], merged.text)
            if value.authority or value.lang != merged.lang:
                ledger.lose("merged", "Merging leaves out its language tag or authority key", name, value.text)

    def _split(self, fields: Fields, ledger: Ledger) -> None:
        if not self.writes:
            self._rewrite(fields, ledger, lambda text: [part for part in self._cut(text) if part])
            return
        for name, value in self._take(fields):
            parts = self._cut(value.text)
            targets = self.writes * len(parts) if len(self.writes) == 1 else self.writes
            placed = [(target, part) for target, part in zip(targets, parts, strict=False) if part]
            for target, new in _replacements(name, value, placed or [(targets[0], value.text)], ledger):
                self._add(fields, target, new)

    def _cut(self, text: str) -> list[str]:
        """Where each part has a field of its own, the last field takes all that is left."""
        mark = self._step.at or ""
        if len(self.writes) > 1:
            return [part.strip() for part in text.split(mark, len(self.writes) - 1)]
        return split_at(text, mark)

    def _translate(self, fields: Fields, ledger: Ledger) -> None:
        self._rewrite(fields, ledger, lambda text: self._terms.get(tidy(text).casefold(), ()))

    def _rewrite(self, fields: Fields, ledger: Ledger, rewritten: Callable[[str], Collection[str]]) -> None:
        """Each value gives way to its new texts, if it has any, and they keep its place."""
        for name in filter(fields.__contains__, self.reads):
            values = []
            for value in fields[name]:
                texts = (self._chosen(name, value) and rewritten(value.text)) or [value.text]
                values += [new for _, new in _replacements(name, value, [(name, text) for text in texts], ledger)]
            fields[name] = values

    def _constant(self, fields: Fields, ledger: Ledger) -> None:
        name = self.writes[0]
        for text in self._step.constant:
            if all(tidy(value.text) != tidy(text) for value in fields.get(name, ())):
                self._add(fields, name, Value(text))
                ledger.note(name, "", name, text)

    def _drop(self, fields: Fields, ledger: Ledger) -> None:
        for name, value in self._take(fields):
            ledger.lose("dropped", "The mapping drops it", name, value.text, DROPPED_BY_MAPPING)


def merged_value(values: list[Value], text: str) -> Value:
    """The value that several become. It stands where the first did, and keeps a language tag that they all have."""
    first = values[0]
    return Value(
        text, first.lang if all(one.lang == first.lang for one in values) else None, slot=first.slot, line=first.line
    )


def _replacements(name: str, value: Value, new: list[tuple[str, str]], ledger: Ledger) -> Iterator[tuple[str, Value]]:
    """An authority key was for the old text, and may not be true of a new one."""
    if value.authority and all(text != value.text for _, text in new):
        ledger.lose("flattened", "The mapping rewrites it, so its authority key is left out", name, value.text)
    for field, text in new:
        ledger.note(name, value.text, field, text)
        yield field, value if text == value.text else Value(text, value.lang, slot=value.slot, line=value.line)


def _value_test(wanted: Match | tuple[str, ...]) -> Callable[[Value], bool]:
    """The same test as a condition makes of a field, put to one value."""
    holds = compile_condition(Condition(values={"value": wanted}))
    return lambda value: holds(Record({"value": [value]}), ())
