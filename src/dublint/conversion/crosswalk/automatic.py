"""The crosswalk that follows from what two profiles' fields mean."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from dublint.conversion.crosswalk.forms import Written, is_timestamp
from dublint.conversion.crosswalk.ledger import Ledger
from dublint.conversion.crosswalk.parts import Facts, Part, reader_for, with_extents_joined
from dublint.conversion.crosswalk.places import Place, Places
from dublint.formats.contentdm.conventions import split_terms
from dublint.model import Record, Trait, Value
from dublint.profile import Profile
from dublint.profile.privacy import privacy_of

NO_FIELD = "The target profile has no field for it"

_CACHED_FIELDS = 2048
_CACHED_CONTEXTS = 256
# What joins several values in a field that holds only one. Dates, titles and identifiers can't be joined.
_JOINTS = {"prose": "\n\n", "text": "; ", "name": "; ", "organization": "; ", "subject": "; "}
# The settings by which a context changes where a value goes or how it is written.
_ROUTING = {"use_instead", "harvest_only", "repeatable", "kind", "date_form", "terms", "variants", "means"}


class _Reading(NamedTuple):
    """How one field of the source is understood."""

    meaning: str
    kind: str
    separator: str
    read: Callable[[str], Facts] | None


class Automatic:
    """`kept` names the fields that stay as they are if the target has no place for them. None keeps every one."""

    def __init__(
        self,
        source: Profile,
        target: Profile,
        contexts: Collection[str],
        date_order: str | None,
        kept: Collection[str] | None,
    ) -> None:
        self._source, self._target, self._contexts, self._kept = source, target, frozenset(contexts), kept
        self._routing = frozenset(
            name
            for name, context in target.contexts.items()
            for field, spec in context.fields.items()
            if spec.stated & _ROUTING or spec.obligation == "not-used" or field.lower() not in target.fields
        )
        self._places = lru_cache(_CACHED_CONTEXTS)(lambda contexts: Places(target, contexts, date_order))
        self._privacy = privacy_of(source, target)
        self._reading = lru_cache(_CACHED_FIELDS)(self._understand)

    def apply(self, record: Record, ledger: Ledger, untouched: Collection[str] = ()) -> Record:
        parts = [part for name in record.fields if name not in untouched for part in self._parts(record, name)]
        aside = {name: values for name, values in record.fields.items() if name in untouched}
        # A record's contexts in the target depend on its fields there, which may in turn depend on its contexts.
        chosen = self._contexts & self._routing
        crossed, account = self._crossed(record, parts, aside, chosen)
        contexts = self._target.contexts_of(crossed, self._contexts) & self._routing if self._routing else chosen
        if contexts != chosen:
            crossed, account = self._crossed(record, parts, aside, contexts)
        ledger.losses += account.losses
        ledger.changes += account.changes
        return crossed

    def _understand(self, name: str) -> _Reading:
        # A field that the source's guidelines don't have may be known to the target, by its name or as a label.
        known = name if name in self._source.fields else self._target.field_for(name)
        profile = self._target if name not in self._source.fields and known in self._target.fields else self._source
        meaning, spec = profile.meaning(known or name), profile.spec(known or name)
        return _Reading(meaning, spec.kind, (self._source.separator(name) or "").strip(), reader_for(meaning, spec))

    def _parts(self, record: Record, name: str) -> Iterator[Part]:
        meaning, _, separator, read = self._reading(name)
        for value in record.fields[name]:
            for text in _separated(value.text, separator) if separator else (value.text,):
                for fact in read(text) if read else ((meaning, text),):
                    yield Part(name, value, *fact)

    def _crossed(
        self, record: Record, parts: list[Part], aside: dict[str, list[Value]], contexts: frozenset[str]
    ) -> tuple[Record, Ledger]:
        places, ledger = self._places(contexts), Ledger(record)
        fields = _Fields(ledger)
        waiting = []
        for part in with_extents_joined(parts) if places.joins_extents else parts:
            found = places.find(part.meaning, part.field)
            if found and self._privacy.hides_field(part.field):
                # Among the values of a public field, nobody could tell it apart again.
                found = [place for place in found if self._privacy.hides_field(place.field)]
                if not found:
                    fields.keep(part)
                    continue
            if not (found and found[0].nearness == "same" and self._put(part, found[0], fields)):
                waiting.append((part, found))
        # Simple Dublin Core pools a repository's own timestamps with the item's date, which has the first claim.
        for part, found in sorted(waiting, key=lambda one: is_timestamp(one[0].text)):
            self._put_elsewhere(part, found, fields, ledger)
        values = fields.values()
        for name, kept in aside.items():
            values[name] = [*values.get(name, ()), *kept]
        spellings = {name: record.spellings[name] for name in values if name in record.spellings}
        spellings |= {name: self._target.spelling(name) for name in values if name in self._target.fields}
        spellings = {name: spelling for name, spelling in spellings.items() if spelling != name}
        return replace(record, fields=values, spellings=spellings, traits=record.traits & ~Trait.SIMPLE), ledger

    def _put_elsewhere(self, part: Part, places: list[Place], fields: "_Fields", ledger: Ledger) -> None:
        if any(self._put(part, place, fields) for place in places):
            return
        if any(self._put(part, place, fields, last_resort=True) for place in places):
            return
        if not places and (self._kept is None or part.field in self._kept):
            fields.keep(part)
            return
        full = [place for place in places if fields.has(place.field)]
        reason = f"The target's {full[0].field} already has its one value" if full else NO_FIELD
        for one in (part, *part.joined):
            ledger.lose("dropped", reason, one.field, one.value.text)

    def _put(self, part: Part, place: Place, fields: "_Fields", last_resort: bool = False) -> bool:
        written = place.form(part.text) if place.form else Written(part.text)
        # A value that was already wrong for its kind stays in its field, where the check will point at it.
        belongs = place.nearness == "same" and (last_resort or self._reading(part.field).kind == place.spec.kind)
        return (written.fits or belongs) and fields.put(part, place, written, last_resort)


def _separated(text: str, separator: str) -> list[str]:
    if separator not in text:
        return [text]
    pieces = split_terms(text) if separator == ";" else text.split(separator)
    return [piece.strip() for piece in pieces if piece.strip()] or [text]


class _Fields:
    """The target's fields as they fill."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._held: dict[str, list[tuple[Part, str]]] = {}
        self._first_source: dict[tuple[str, str, str | None, str | None], str] = {}
        self._joints: dict[str, str] = {}

    def has(self, field: str) -> bool:
        return field in self._held

    def keep(self, part: Part) -> None:
        self._held.setdefault(part.field, []).append((part, part.text))
        self._ledger.note(part.field, part.value.text, part.field, part.text)

    def put(self, part: Part, place: Place, written: Written, any_language: bool) -> bool:
        """False if the field has no room."""
        held = self._held.get(place.field, [])
        key = (place.field, written.text, part.value.lang, part.value.authority)
        # Two fields that become one may say the same, as a date issued and a date created often do.
        if self._first_source.get(key, part.field) == part.field:
            if held and place.nearness == "stand-in":
                return False
            if held and not place.spec.repeatable:
                joint = None if place.spec.terms else _JOINTS.get(place.spec.kind)
                if not joint or not (any_language or held[0][0].value.lang == part.value.lang):
                    return False
                self._joints[place.field] = joint
            self._held.setdefault(place.field, held).append((part, written.text))
            self._first_source[key] = part.field
        for one in (part, *part.joined):
            self._account(one, place, written)
        return True

    def _account(self, part: Part, place: Place, written: Written) -> None:
        if written.lost:
            self._ledger.lose("flattened", written.lost, part.field, part.value.text)
        if place.nearness != "same":
            self._ledger.lose("flattened", f"It goes to the less exact {place.field}", part.field, part.value.text)
        if place.nearness == "same" or written.text != part.value.text:
            self._ledger.note(part.field, part.value.text, place.field, written.text)

    def values(self) -> dict[str, list[Value]]:
        return {
            field: [self._merged(field)]
            if field in self._joints
            else [part.value if text == part.value.text else part.value._replace(text=text) for part, text in held]
            for field, held in self._held.items()
        }

    def _merged(self, field: str) -> Value:
        held = self._held[field]
        for part, _ in held:
            reason = f"The target's {field} holds one value, so they are joined"
            self._ledger.lose("merged", reason, part.field, part.value.text)
        first = held[0][0].value
        lang = first.lang if all(part.value.lang == first.lang for part, _ in held) else None
        return Value(self._joints[field].join(text for _, text in held), lang, slot=first.slot, line=first.line)
