"""Carrying a guessed column's values to its field, where the heading names that field."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from dublint.conversion.crosswalk.mapping import Ledger
from dublint.editing.change_set import EditedRecord
from dublint.formats.contentdm.conventions import is_list, split_terms
from dublint.model import CommandLineOnly, Message, Record, Trait, Value
from dublint.profile import Profile
from dublint.profile.guess import Guess
from dublint.profile.profile import is_field_name


@dataclass(frozen=True)
class GuessedMoves:
    """The moves for one source, whose guesses `profile` has.

    What the user has settled always moves. A guess moves only with `takes_guesses`, and never out of or into one of
    the fields that are `spoken_for` by a mapping.
    """

    profile: Profile
    takes_guesses: bool = True
    spoken_for: Collection[str] = ()

    def move_of(self, name: str) -> Guess | None:
        """The guess by which a field's values move, if they do."""
        guess = self.profile.guess(name)
        if not (guess and guess.field and guess.is_public) or name in self.spoken_for:
            return None
        return guess if guess.is_settled or (self.takes_guesses and guess.field not in self.spoken_for) else None

    def apply(self, record: Record) -> EditedRecord:
        """The record with each such column's values after those that its field has already."""
        ledger = Ledger(record, "column")
        changed: dict[str, list[Value]] = {}
        for name, values in record.fields.items():
            if (guess := self.move_of(name)) and (field := guess.field):
                changed[name] = []
                held = changed.setdefault(field, list(record.fields.get(field, ())))
                is_joined = Trait.CONTENTDM in record.traits and is_list(self.profile, name)
                for value in values:
                    for text in split_terms(value.text) if is_joined else [value.text]:
                        ledger.note(name, value.text, field, text)
                        if not any((one.text, one.lang) == (text, value.lang) for one in held):
                            held.append(value._replace(text=text))
        return EditedRecord(record.with_fields(changed) if changed else record, ledger.changes, [])

    def remarks(self, fields: Collection[str]) -> Iterator[str]:
        """What to tell the user about the guesses at these fields, which were read with values."""
        names = [name for name in sorted(fields) if self.takes_guesses and name not in self.spoken_for]
        taken, left = [], []
        for name in names:
            if (guess := self.profile.guess(name)) and guess.field and not guess.is_settled:
                pair = f"“{guess.heading}” for {self.profile.spelling(guess.field)}"
                if self.move_of(name):
                    taken.append(pair)
                elif guess.field not in self.spoken_for and not is_field_name(name):
                    left.append(pair)
        if taken:
            settle = CommandLineOnly(' To leave one out, add --column "HEADING=none".')
            yield Message(f"Taken by their headings: {', '.join(taken)}.", settle)
        if left:
            settle = CommandLineOnly(' To take one, add --column "HEADING=FIELD".')
            yield Message(f"Not taken, as they are only guesses: {', '.join(left)}.", settle)
