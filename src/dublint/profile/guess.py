"""A guess at what a field holds, where no profile says."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Protocol

from dublint.profile.schema import Kind

Basis = Literal["heading", "values", "settled"]


class Guess(NamedTuple):
    """What a column, or a field of a document, is taken for. The records keep it under its own name."""

    heading: str
    field: str | None  # the field that it stands for. None where only its kind can be told.
    kind: Kind
    basis: Basis = "heading"  # "settled" is no guess: the user has said so, of a field whose name can't be changed
    is_public: bool = False  # the heading names the element, so public output may take the guess
    is_alone: bool = False  # no other column holds that field, so the profile's term list and pattern are for this one

    @property
    def is_settled(self) -> bool:
        """Whether the user or the profile has said so."""
        return self.basis == "settled"


class Guesses(Protocol):
    """The guesses about one source's fields."""

    @property
    def sampled(self) -> Mapping[str, Guess | None]:
        """Those about the fields that the source's first records or its headings show."""

    def of(self, name: str) -> Guess | None:
        """The guess about any field."""
