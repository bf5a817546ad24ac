"""A user's mapping file: reading it, carrying out its steps, and keeping account of what happens to a record."""

import os
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dublint.conversion.crosswalk.meanings import split_at
from dublint.formats.tables.headings import read_heading
from dublint.model import Change, DublintError, Loss, LossKind, Record, Value
from dublint.profile import Condition, Match, Profile
from dublint.profile.conditions import compile_condition, fields_in
from dublint.profile.schema import Texts
from dublint.profile.validation import Section, setting, validate_file
from dublint.profile.yaml_text import YamlText, parse_yaml, read_text
from dublint.values.keys import tidy

VERSION = 1

# Each kind of step, with the settings that it needs and those that it may have besides `when`.
_SETTINGS = {
    "rename": ({"to"}, {"only", "except"}),
    "copy": ({"to"}, {"only", "except"}),
    "merge": ({"to"}, {"separator"}),
    "split": ({"at"}, {"to", "only", "except"}),
    "translate": ({"terms"}, set()),
    "constant": ({"to"}, set()),
    "drop": (set(), {"only", "except"}),
}

DROPPED_BY_MAPPING = "dropped-by-mapping"  # the code of a loss that the user asked for

Fields = dict[str, list[Value]]


class MappingStep(Section):
    """One thing to do to each record. Fields go by their names, labels or column headings."""

    rename: Texts = ()
    copy_: Texts = ()
    merge: Texts = ()
    split: Texts = ()
    translate: Texts = ()
    constant: Texts = ()
    drop: Texts = ()

    to: Texts = ()
    separator: str | None = None
    at: str | None = None
    terms: dict[str, Texts] = setting({}, "Each term with its translation.")
    only: Match | Texts | None = None
    except_: Match | Texts | None = None
    when: Condition | None = None

    @property
    def _given(self) -> set[str]:
        return {name.rstrip("_") for name in self.stated if getattr(self, name) not in (None, "", (), {})}

    @property
    def kind(self) -> str:
        """What the step does, such as “rename”."""
        return next(kind for kind in _SETTINGS if kind in self._given)

    @property
    def reads(self) -> tuple[str, ...]:
        """The fields that it works on."""
        return self.rename or self.copy_ or self.merge or self.split or self.translate or self.drop

    def fault(self) -> str | None:
        """What is wrong with the step's settings, if anything."""
        kinds = [kind for kind in _SETTINGS if kind in self._given]
        if len(kinds) > 1:
            return f"“{kinds[0]}” and “{kinds[1]}” are two steps. Start each with a dash."
        if not kinds:
            return f"a step starts with one of {', '.join(_SETTINGS)}, and what to do that to."
        needed, allowed = _SETTINGS[self.kind]
        if missing := needed - self._given:
            return f"“{self.kind}” needs “{missing.pop()}”."
        if surplus := sorted(self._given - needed - allowed - {self.kind, "when"}):
            takes = ", ".join([*needed, *sorted(allowed), "when"])
            return f"“{surplus[0]}” does not go with “{self.kind}”, which takes {takes}."
        if len(self.to) > 1 and not self.split:
            return f"“{self.kind}” goes to one field. Use “copy” to fill another."
        if not all(text.strip() for texts in (self.reads, self.to, self.constant) for text in texts):
            return "a field's name or a constant is blank."
        if blank := [term for term, new in self.terms.items() if not new or not all(map(str.strip, new))]:
            return f"“{blank[0]}” has no translation. To remove a term, use “drop” with “only”."
        return None


class _Document(Section):
    dublint_mapping: int = VERSION
    title: str = ""
    description: str = ""
    steps: tuple[MappingStep, ...]


@dataclass(frozen=True)
class FieldMapping:
    """A mapping file that has been read. `parse_mapping(text, name)` gives it back."""

    name: str
    text: str
    steps: tuple[MappingStep, ...]
    parsed: YamlText

    def describe(self, step: int, cause: str, *keys: str) -> str:
        """A message that names the file and the step's line."""
        return self.parsed.describe(["steps", step, *keys], cause)


def load_mapping(mapping: str | os.PathLike[str] | FieldMapping) -> FieldMapping:
    """Read a mapping file. One that has been read already is returned as it is."""
    return mapping if isinstance(mapping, FieldMapping) else parse_mapping(read_text(Path(mapping)), os.fspath(mapping))


def parse_mapping(text: str, name: str) -> FieldMapping:
    """Read a mapping from its YAML text. `name` is the file that messages are to name."""
    parsed = parse_yaml(text, name)
    has = f"A mapping has the lines “dublint-mapping: {VERSION}” and “steps:”."
    if isinstance(parsed.data, dict) and "fields" in parsed.data:
        raise DublintError.at(name, f"is not a mapping. {has}")
    document = validate_file(_Document, parsed, "dublint-mapping", "mapping", has)
    return FieldMapping(name, text, document.steps, parsed)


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
    lang = first.lang if all(one.lang == first.lang for one in values) else None
    return Value(text, lang, slot=first.slot, line=first.line)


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
