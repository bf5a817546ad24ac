"""Taking a record through a user's mapping, and then into the fields of another profile by what they mean."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from dublint.conversion.crosswalk import meanings
from dublint.conversion.crosswalk.mapping import BoundStep, FieldMapping, Ledger, merged_value
from dublint.conversion.crosswalk.meanings import Fact, Rewritten
from dublint.editing.change_set import EditedRecord
from dublint.editing.target import Editor, Operation, Target
from dublint.model import Record, Trait, Value
from dublint.profile import FieldSpec, Profile
from dublint.profile.conditions import nested
from dublint.profile.privacy import privacy_of
from dublint.profile.validation import listed, suggest
from dublint.values.wording import nearest

NO_TARGET_FIELD = "no-target-field"  # the code of a loss that --keep-unmapped or a mapping would prevent

_NO_FIELD = "The target profile has no field for it"
_CACHED_FIELDS = 2048
_CACHED_CONTEXTS = 256
# What joins several values in a field that holds only one. Dates, titles and identifiers can't be joined.
_JOINTS = {"prose": "\n\n", "text": "; ", "name": "; ", "organization": "; ", "subject": "; "}
# The settings by which a context changes where a value goes or how it is written.
_ROUTING = {"use_instead", "harvest_only", "repeatable", "kind", "date_form", "terms", "variants", "means"}


@dataclass(frozen=True)
class ApplyCrosswalk(Operation):
    """The editing operation that applies a mapping to every record, and then the crosswalk to `to_profile`."""

    mapping: FieldMapping | None = None
    to_profile: Profile | None = None
    keep_unmapped: bool = False
    label: str = "Map the fields"

    def editor(self, target: Target) -> Editor:
        """The crosswalk from the profile of the target's records."""
        profile, contexts, order = target.source.profile, target.checking.contexts, target.checking.date_order
        return Crosswalk(profile, self.to_profile, self.mapping, contexts, self.keep_unmapped, order).apply


@dataclass(eq=False)
class Crosswalk:
    """A mapping and the automatic crosswalk. Each value comes through as it was, or is named in a change or a loss.

    With no target, only the mapping applies. `contexts` may be the source's, for the mapping, or the target's.
    """

    source: Profile
    target: Profile | None = None
    mapping: FieldMapping | None = None
    contexts: Collection[str] = ()
    keep_unmapped: bool = False
    date_order: str | None = None

    def __post_init__(self) -> None:
        source, target, mapping, contexts = self.source, self.target or self.source, self.mapping, self.contexts
        target.require_contexts(name for name in contexts if name not in source.contexts)
        self._source_contexts = [name for name in contexts if name in source.contexts]
        if mapping and (mistakes := list(_unknown_contexts(mapping, source))):
            raise listed(mistakes)
        self._steps = [BoundStep(step, source) for step in mapping.steps] if mapping else []
        self._spellings = {name: spelt for step in self._steps for name, spelt in step.spellings.items() if spelt}
        written = {name for step in self._steps for name in step.writes}
        self.spoken_for = frozenset(written.union(*(step.reads for step in self._steps)))  # no guess may touch these
        # A field that the mapping makes up is wanted as it is. It would otherwise fall back to its element.
        self._made_up = {name for name in written if not (source.field_for(name) or target.field_for(name))}
        self._automatic = None
        if target.document != source.document:
            kept = None if self.keep_unmapped or target.shared is None else written
            self._automatic = _AutomaticCrosswalk(source, target, contexts, self.date_order, kept)

    def __reduce__(self) -> tuple[Any, ...]:
        return Crosswalk, (self.source, self.target, self.mapping, self.contexts, self.keep_unmapped, self.date_order)

    def apply(self, record: Record) -> EditedRecord:
        """The record in the target's fields. The one that is given is not changed."""
        mapped = Ledger(record, "mapping")
        if self._steps:
            contexts = self.source.contexts_of(record, self._source_contexts)
            record = replace(record, fields=dict(record.fields), spellings={**self._spellings, **record.spellings})
            for step in self._steps:
                step.apply(record, contexts, mapped)
        if not self._automatic:
            return EditedRecord(record, mapped.changes, mapped.losses)
        record, crossed = self._automatic.apply(record, self._made_up)
        return EditedRecord(record, mapped.changes + crossed.changes, mapped.losses + crossed.losses)

    def unknown_fields(self, seen: Collection[str]) -> Iterator[str]:
        """A remark for each field that the mapping asks for and that is neither among these nor in the profile."""
        known = {*seen, *self.source.fields}
        for number, step in enumerate(self._steps):
            for name, as_written in (*step.reads.items(), *((name, name) for name in step.consults.values())):
                if self.mapping and name not in known and not name.endswith(".*"):
                    meant = nearest(name, sorted(known), 0.7)
                    hint = f" Did you mean “{meant}”?" if meant else ""
                    yield self.mapping.describe(number, f"no record has a field “{as_written}”.{hint}")
            known.update(step.writes)


def _unknown_contexts(mapping: FieldMapping, source: Profile) -> Iterator[str]:
    for number, step in enumerate(mapping.steps):
        for name in (name for part in (nested(step.when) if step.when else ()) for name in part.context):
            if name not in source.contexts:
                cause = f"the profile {source.name} has no context “{name}”.{suggest(name, source.contexts)}"
                yield mapping.describe(number, cause, "when", "context")


class _Place(NamedTuple):
    """A field of the target that can take a value."""

    field: str
    spec: FieldSpec
    nearness: meanings.Nearness
    form: meanings.Rewriter | None


class _Places:
    """Finds the fields that can take a meaning, in a target profile as it stands in some contexts."""

    def __init__(self, target: Profile, contexts: Collection[str], date_order: str | None) -> None:
        self._profile = profile = target.within(contexts)
        self._forms = {name: meanings.rewriter_for(profile, name, date_order) for name in profile.fields}
        self._by_meaning: dict[str, list[str]] = {}
        for name in profile.fields:
            self._by_meaning.setdefault(profile.meaning(name), []).append(name)
        # Of two fields with one meaning, the one that every record may use keeps a collection's values together.
        self._sometimes_banned = {
            name.lower()
            for context in target.contexts.values()
            for name, spec in context.fields.items()
            if spec.obligation == "not-used"
        }
        pooled = next((name for name, spec in profile.fields.items() if spec.kind == "media-type-and-extent"), None)
        self.joins_extents = pooled is not None and meanings.MEDIA_TYPE not in self._by_meaning
        if pooled and self.joins_extents:
            self._by_meaning[meanings.MEDIA_TYPE] = [pooled]
        self.find = lru_cache(_CACHED_FIELDS)(self._find)

    def _find(self, meaning: str, source_field: str) -> list[_Place]:
        """Best first."""
        found: dict[str, _Place] = {}
        for near, nearness in meanings.near_meanings(meaning):
            names = sorted(
                self._by_meaning.get(near, ()),
                key=lambda name: (name in self._sometimes_banned, name != source_field, name != near),
            )
            if name := next(filter(None, map(self._usable, names)), None):
                found.setdefault(name, _Place(name, self._profile.spec(name), nearness, self._forms.get(name)))
        return list(found.values())

    def _usable(self, name: str) -> str | None:
        """The field, or the one that the profile wants in its place, unless neither may be used."""
        spec = self._profile.spec(name)
        if spec.use_instead:
            name, spec = spec.use_instead, self._profile.spec(spec.use_instead)
        return None if spec.harvest_only or spec.obligation == "not-used" else name


class _Reading(NamedTuple):
    """How one field of the source is understood."""

    meaning: str
    kind: str
    separator: str
    read: Callable[[str], meanings.Statements] | None


class _AutomaticCrosswalk:
    """Puts each value into the target's field that is nearest in meaning, in the form that this field wants.

    `kept` names the fields that stay as they are if the target has no place for them. None keeps every one.
    """

    def __init__(
        self, source: Profile, target: Profile, contexts: Collection[str], date_order: str | None, kept: set[str] | None
    ) -> None:
        self._source, self._target, self._kept = source, target, kept
        self._contexts = frozenset(contexts).intersection(target.contexts)
        self._routing = frozenset(
            name
            for name, context in target.contexts.items()
            for field, spec in context.fields.items()
            if spec.stated & _ROUTING or spec.obligation == "not-used" or field.lower() not in target.fields
        )
        order = date_order or source.document.date_order
        self._places = lru_cache(_CACHED_CONTEXTS)(lambda contexts: _Places(target, contexts, order))
        self._privacy = privacy_of(source, target)
        self._reading = lru_cache(_CACHED_FIELDS)(self._understand)

    def apply(self, record: Record, untouched: Collection[str]) -> tuple[Record, Ledger]:
        """The record in the target's fields, and what that changed and lost. `untouched` fields stay as they are."""
        facts = [fact for name in record.fields if name not in untouched for fact in self._facts(record, name)]
        untouched_values = {name: values for name, values in record.fields.items() if name in untouched}
        # A record's contexts in the target depend on its fields there, which may in turn depend on its contexts.
        chosen = self._contexts & self._routing
        crossed, ledger = self._crossed(record, facts, untouched_values, chosen)
        contexts = self._target.contexts_of(crossed, self._contexts) & self._routing if self._routing else chosen
        return (crossed, ledger) if contexts == chosen else self._crossed(record, facts, untouched_values, contexts)

    def _understand(self, name: str) -> _Reading:
        # A field that the source's profile doesn't have may be known to the target, by its name or as a label.
        known = name if name in self._source.fields or self._source.settled(name) else self._target.field_for(name)
        profile = self._target if name not in self._source.fields and known in self._target.fields else self._source
        meaning, spec = profile.meaning(known or name), profile.spec(known or name)
        separator = (self._source.separator(name) or "").strip()
        return _Reading(meaning, spec.kind, separator, meanings.reader_for(meaning, spec))

    def _facts(self, record: Record, name: str) -> Iterator[Fact]:
        meaning, _, separator, read = self._reading(name)
        for value in record.fields[name]:
            parts = meanings.split_at(value.text, separator) if separator and separator in value.text else None
            for text in filter(None, parts) if parts and any(parts) else (value.text,):
                for stated in read(text) if read else ((meaning, text),):
                    yield Fact(name, value, *stated)

    def _crossed(
        self, record: Record, facts: list[Fact], untouched_values: dict[str, list[Value]], contexts: frozenset[str]
    ) -> tuple[Record, Ledger]:
        places, ledger = self._places(contexts), Ledger(record, "crosswalk")
        fields = _Fields(ledger)
        waiting = []
        for fact in meanings.with_extents_joined(facts) if places.joins_extents else facts:
            found = places.find(fact.meaning, fact.field)
            if found and self._privacy.hides_field(fact.field):
                # Among the values of a public field, nobody could tell it apart again.
                found = [place for place in found if self._privacy.hides_field(place.field)]
                if not found:
                    fields.keep(fact)
                    continue
            if not (found and found[0].nearness == "same" and self._put(fact, found[0], fields)):
                waiting.append((fact, found))
        # Simple Dublin Core pools a repository's own timestamps with the item's date, which has the first claim.
        for fact, found in sorted(waiting, key=lambda one: meanings.is_timestamp(one[0].text)):
            if not found and (self._kept is None or fact.field in self._kept):
                fields.keep(fact)
            elif not any(self._put(fact, one, fields, last_resort) for last_resort in (False, True) for one in found):
                fields.drop(fact, found)
        values = fields.values()
        for name, kept in untouched_values.items():
            values[name] = [*values.get(name, ()), *kept]
        spellings = {name: record.spellings[name] for name in values if name in record.spellings}
        spellings |= {name: self._target.spelling(name) for name in values if name in self._target.fields}
        spellings = {name: spelling for name, spelling in spellings.items() if spelling != name}
        return replace(record, fields=values, spellings=spellings, traits=record.traits & ~Trait.SIMPLE), ledger

    def _put(self, fact: Fact, place: _Place, fields: "_Fields", last_resort: bool = False) -> bool:
        written = place.form(fact.text) if place.form else Rewritten(fact.text)
        # A value that was already wrong for its kind stays in its field, where the check will point at it.
        belongs = place.nearness == "same" and (last_resort or self._reading(fact.field).kind == place.spec.kind)
        return (written.fits or belongs) and fields.put(fact, place, written, last_resort)


class _Fields:
    """The target's fields as they fill."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._held: dict[str, list[tuple[Fact, str]]] = {}
        self._first_source: dict[tuple[str, str, str | None, str | None], str] = {}
        self._joints: dict[str, str] = {}

    def drop(self, fact: Fact, tried: list[_Place]) -> None:
        full = [place for place in tried if place.field in self._held]
        reason = f"The target's {full[0].field} already has its one value" if full else _NO_FIELD
        for one in (fact, *fact.joined):
            self._ledger.lose("dropped", reason, one.field, one.value.text, "" if full else NO_TARGET_FIELD)

    def keep(self, fact: Fact) -> None:
        self._held.setdefault(fact.field, []).append((fact, fact.text))
        self._ledger.note(fact.field, fact.value.text, fact.field, fact.text)

    def put(self, fact: Fact, place: _Place, written: Rewritten, any_language: bool) -> bool:
        """False if the field has no room."""
        held = self._held.get(place.field, [])
        key = (place.field, written.text, fact.value.lang, fact.value.authority)
        # Two fields that become one may say the same, as a date issued and a date created often do.
        if self._first_source.get(key, fact.field) == fact.field:
            if held and place.nearness == "stand-in":
                return False
            if held and not place.spec.repeatable:
                joint = None if place.spec.terms else _JOINTS.get(place.spec.kind)
                if not joint or not (any_language or held[0][0].value.lang == fact.value.lang):
                    return False
                self._joints[place.field] = joint
            self._held.setdefault(place.field, held).append((fact, written.text))
            self._first_source[key] = fact.field
        for one in (fact, *fact.joined):
            if written.lost:
                self._ledger.lose("flattened", written.lost, one.field, one.value.text)
            if place.nearness != "same":
                self._ledger.lose("flattened", f"It goes to the less exact {place.field}", one.field, one.value.text)
            if place.nearness == "same" or written.text != one.value.text:
                self._ledger.note(one.field, one.value.text, place.field, written.text)
        return True

    def values(self) -> dict[str, list[Value]]:
        return {
            field: [self._merged(field)]
            if field in self._joints
            else [fact.value if text == fact.value.text else fact.value._replace(text=text) for fact, text in held]
            for field, held in self._held.items()
        }

    def _merged(self, field: str) -> Value:
        held = self._held[field]
        for fact, _ in held:
            reason = f"The target's {field} holds one value, so they are joined"
            self._ledger.lose("merged", reason, fact.field, fact.value.text)
        return merged_value([fact.value for fact, _ in held], self._joints[field].join(text for _, text in held))
