"""A loaded profile, and the questions that the other layers ask of it."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dublint.model import DublintError, Record
from dublint.profile.conditions import Test, compile_condition, describe, nested
from dublint.profile.guess import Guess, Guesses
from dublint.profile.schema import (
    FIELD_NAME,
    NO_FIELD,
    Condition,
    Context,
    FieldSpec,
    ProfileDocument,
    RuleSetting,
    overlay,
    overlay_entries,
)
from dublint.profile.validation import suggest
from dublint.values.text import composed
from dublint.values.wording import counted

ELEMENTS = (
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type", "format",
    "identifier", "source", "language", "relation", "coverage", "rights",
)  # fmt: skip
SIMPLE_FIELDS = frozenset(f"dc.{element}" for element in ELEMENTS)  # all that simple Dublin Core has

# What a field takes from the shared field of its name, unless it says otherwise.
_INHERITED = ("label", "definition", "kind", "means")
# What a guessed column takes from its field, and what it takes besides if no other column holds that field.
_GUESSED = ("date_form", "handle_prefix", "never_merge")
_GUESSED_ALONE = (
    "kind", "date_precision", "terms", "variants", "discouraged_terms", "pattern", "pattern_hint", "min_length",
    "max_length", "ends_with",
)  # fmt: skip
# What a new qualifier takes from its element. Not all: dc.contributor.department holds no personal name.
_KIND_OF_ELEMENT = {
    "dc.date": "date",
    "dc.title": "title",
    "dc.subject": "subject",
    "dc.description": "prose",
    "dc.rights": "prose",
    "dc.identifier": "identifier",
}


@dataclass(frozen=True, eq=False)
class Profile:
    """A library's guidelines, with everything that they extend merged in."""

    name: str  # a built-in name, or the path as it was given
    document: ProfileDocument
    shared: "Profile | None" = None  # the `dc` profile, which knows the common fields
    matched: tuple[tuple[str, str], ...] = ()  # headings and their fields, as the user gave them for one run
    guesses: Guesses | None = None  # about the fields of one source that the profile does not know

    def __repr__(self) -> str:
        return f"<Profile {self.name}: {self.title}, {counted(len(self.fields), 'field')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (
            self.name,
            self.document,
            self.shared,
            self.matched,
            self.guesses,
        )  # without the cached closures

    @property
    def title(self) -> str:
        """The guidelines' name for people."""
        return self.document.title or self.name

    @property
    def contexts(self) -> dict[str, Context]:
        """The sets of further rules for some records, by name."""
        return self.document.contexts

    @cached_property
    def fields(self) -> dict[str, FieldSpec]:
        """The profile's own fields, in its order, by lower-case name."""
        return {name.lower(): self._completed(name, spec) for name, spec in self.document.fields.items()}

    def spec(self, name: str) -> FieldSpec:
        """What is known of any field. One outside the profile has a label and a kind, and no obligations."""
        if own := self.fields.get(name):
            return own
        if not (guess := self.guess(name)):
            return self._completed(name, FieldSpec())
        model = self.unguessed.spec(guess.field or "")
        keys = (*_GUESSED, *(_GUESSED_ALONE if guess.is_alone and guess.field in self.fields else ()))
        taken = {key: getattr(model, key) for key in keys}
        return FieldSpec(**{"label": guess.heading, "kind": guess.kind, "means": guess.field, **taken})

    def guessing(self, guesses: Guesses | None) -> "Profile":
        """The profile with guesses about one source, which show in `spec` and `meaning`, but not in `knows`."""
        if guesses is self.guesses:
            return self
        guessing = replace(self, guesses=guesses)
        vars(guessing).update(fields=self.fields, unguessed=self.unguessed if guesses else guessing)
        return guessing

    @cached_property
    def unguessed(self) -> "Profile":
        """The profile without any guesses."""
        return self.guessing(None)

    def guess(self, name: str) -> Guess | None:
        """What a field that the profile does not know is taken for, if anything."""
        return self.guesses.of(name) if self.guesses and not self.knows(name) else None

    def guessed_as(self, name: str) -> list[str]:
        """The source's columns that are taken for this field, and so meet its obligation.

        To a repository, a field with a name of its own is another field, so local.advisor is not among them.
        """
        meaning, sampled = self.meaning(name), self.guesses.sampled if self.guesses else {}
        taken = [own for own, guess in sampled.items() if guess and (guess.is_settled or not is_field_name(own))]
        return [own for own in taken if own != name and self.meaning(own) == meaning]

    def _completed(self, spelling: str, spec: FieldSpec) -> FieldSpec:
        name = spelling.lower()
        known = (self.shared.fields.get(name) or self.shared.fields.get(spec.means or "")) if self.shared else None
        if known:
            inherited = {key: getattr(known, key) for key in _INHERITED}
        else:
            inherited = {"label": spelling, "kind": _KIND_OF_ELEMENT.get(element_of(name), "text")}
        return overlay(FieldSpec(**inherited), spec)

    def knows(self, name: str) -> bool:
        """Whether the profile, one of its contexts or `dc` says what the field is."""
        return name in self._known

    @cached_property
    def _known(self) -> frozenset[str]:
        in_contexts = (name.lower() for context in self.contexts.values() for name in context.fields)
        return frozenset((*self.fields, *in_contexts, *(self.shared.fields if self.shared else ())))

    def label(self, name: str) -> str:
        """What people call a field. `dc.subject.*` stands for any of an element's qualifiers."""
        if name.endswith(".*"):
            return f"any kind of {self.label(name[:-2])}"
        return self.spec(name).label or name

    def context_title(self, name: str) -> str:
        """What people call the records of a context."""
        return self.contexts[name].title or name

    def spelling(self, name: str) -> str:
        """The field's name as the profile writes it, such as dc.rightsHolder."""
        return self._spellings.get(name) or (self.shared.spelling(name) if self.shared else name)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {name.lower(): name for name in self.document.fields}

    def meaning(self, name: str) -> str:
        """The shared field that this one stands for. Two fields with one meaning hold the same thing."""
        own = self.fields.get(name)
        if not own and (guess := self.guess(name)) and guess.field:
            return self.unguessed.meaning(guess.field)
        means = (own and own.means) or name
        return self.shared.meaning(means) if self.shared else means

    def separator(self, name: str) -> str | None:
        """What separates the field's values in a cell: "" if nothing does, None if the profile leaves it open."""
        stated = self.spec(name).separator or self.document.separator
        return "" if stated and stated.lower() == "none" else stated

    def field_for(self, heading: str) -> str | None:
        """The field that a column heading names: by name, label or other column name, here or in `dc`."""
        name = heading.strip().lower()
        if settled := self.settled(heading):
            return None if settled == NO_FIELD else settled
        if name in self.fields or (self.shared and name in self.shared.fields):
            return name
        return self._headings.get(_heading_key(name))

    def settled(self, heading: str) -> str | None:
        """The field that the user or the profile's `columns` gives this very heading. It may be `NO_FIELD`."""
        return self._settled.get(plain_heading(heading)) if self._settled else None

    @cached_property
    def _settled(self) -> dict[str, str]:
        return {plain_heading(heading): name for heading, name in (*self.document.columns.items(), *self.matched)}

    @cached_property
    def _headings(self) -> dict[str, str]:
        """From the weakest claim to the strongest, so that the strongest is left."""
        headings = {}
        if self.shared:
            own = {self.meaning(name): name for name, spec in self.fields.items() if spec.means}
            for key, name in self.shared._headings.items():
                headings[key] = name if name in self.fields else own.get(self.meaning(name), name)
        fields = list(reversed(self.fields.items()))
        headings |= {_heading_key(name.partition(".")[2]): name for name, _ in fields}
        headings |= {_heading_key(other): name for name, spec in fields for other in spec.columns}
        headings |= {_heading_key(spec.display_label): name for name, spec in fields}
        headings |= {_heading_key(spec.label): name for name, spec in fields}
        headings |= {_heading_key(name): name for name, _ in fields}
        headings.pop("", None)
        return headings

    def rule(self, rule: str, name: str | None = None) -> RuleSetting | None:
        """What the profile says about a rule, in general or on one field."""
        spec = self.fields.get(name or "")
        general, own = self.document.rules.get(rule), spec.rules.get(rule) if spec else None
        return overlay(general, own) if general and own else own or general

    def contexts_of(self, record: Record, chosen: Collection[str] = ()) -> frozenset[str]:
        """The chosen contexts, and those whose condition holds for the record."""
        active = set(chosen)
        while True:
            count = len(active)
            for name, holds in self._conditions:
                if name not in active and holds(record, active):
                    active.add(name)
            if len(active) == count or not self._contexts_chain:
                return frozenset(active)

    @cached_property
    def _conditions(self) -> list[tuple[str, Test]]:
        return [(name, compile_condition(context.when)) for name, context in self.contexts.items() if context.when]

    @cached_property
    def _contexts_chain(self) -> bool:
        return any(part.context for context in self.contexts.values() if context.when for part in nested(context.when))

    def require_contexts(self, names: Iterable[str]) -> None:
        """Raise DublintError unless the profile has each of these contexts."""
        for name in names:
            if name not in self.contexts:
                raise DublintError(f"The profile {self.name} has no context “{name}”.{suggest(name, self.contexts)}")

    def within(self, contexts: Collection[str]) -> "Profile":
        """The profile as it stands for records in these contexts. A later context overrides an earlier one."""
        self.require_contexts(contexts)
        if not contexts:
            return self
        fields, rules = self.document.fields, self.document.rules
        for name, context in self.contexts.items():
            if name in contexts:
                fields, rules = overlay_entries(fields, context.fields), overlay_entries(rules, context.rules)
        return replace(self, document=self.document.replace(fields=fields, rules=rules))

    def describe(self, condition: Condition) -> str:
        """The condition as a clause that follows “when”."""
        return describe(condition, self.label, self.context_title)


def element_of(name: str) -> str:
    """A field's name without its qualifier: dc.date for dc.date.issued."""
    return ".".join(name.split(".")[:2])


def is_field_name(name: str) -> bool:
    """Whether a name has a schema and an element. Subject.AAT has none, and is only a label."""
    return bool(FIELD_NAME.fullmatch(name)) and name.partition(".")[0] not in ELEMENTS


def plain_heading(heading: str) -> str:
    """A heading as `columns` compares it: without regard to letter case, white space or the marks around it."""
    return " ".join(composed(heading).replace("\ufeff", "").lower().split()).strip("\"'“” ")


def _heading_key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold().replace("(s)", ""))
