"""What a source's records hold, summed up, for the rules that learn a collection's own habits."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, NamedTuple, Self, TypeVar, cast

from dublint.model import Column, Stage, Trait

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


class RecordGroup(NamedTuple):
    """What makes records alike. Either part is empty where the records don't say."""

    collection: str = ""
    type: str = ""  # the first one, in lower case


class LongText(str):
    """The start and the end of a long value, with “…” between them. `full_length` gives the value's own length."""

    characters: int
    bytes: int

    def __new__(cls, text: str, characters: int = 0, bytes: int = 0) -> Self:
        """The shortened text, and the whole value's length in characters and in UTF-8."""
        self = super().__new__(cls, text)
        self.characters, self.bytes = characters, bytes
        return self


def full_length(text: str, in_bytes: bool = False) -> int:
    """A surveyed value's length, also if it was shortened. A long one's counts its white space as it was."""
    if isinstance(text, LongText):
        return text.bytes if in_bytes else text.characters
    return len(text.encode("utf-8", "replace")) if in_bytes else len(text)


class Tally(NamedTuple, Generic[K]):
    """How many of a field's values are of each class, in all the records and in each group of like ones."""

    counts: Counter[K]
    distinct: Counter[K]  # counting each different text once
    by_group: Mapping[RecordGroup, Counter[K]]


@dataclass
class FieldSurvey:
    """One field's values. They are tidied (`values.keys.tidy`), and long descriptions are `LongText`s.

    A field with very many different values is counted in an even sample of the records. So take a value's share from
    `counted`, and not from `records`.
    """

    records: int = 0  # that have the field
    counted: int = 0  # those of them whose values are counted
    by_group: defaultdict[RecordGroup, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    @property
    def is_sample(self) -> bool:
        """Whether some records' values are not counted."""
        return self.counted < self.records

    @cached_property
    def counts(self) -> Counter[str]:
        """How many records have each text, the commonest first, and then in the order of the alphabet."""
        total: Counter[str] = Counter()
        for counts in self.by_group.values():
            total.update(counts)
        return Counter(dict(sorted(total.items(), key=lambda one: (-one[1], one[0]))))

    def tally(self, classify: Callable[[str], K | None]) -> Tally[K]:
        """Count the values by the class that `classify` gives each text. Those for which it gives None are left out."""
        classes = {text: kind for text in self.counts if (kind := classify(text)) is not None}
        counts: Counter[K] = Counter()
        for text, kind in classes.items():
            counts[kind] += self.counts[text]
        by_group: defaultdict[RecordGroup, Counter[K]] = defaultdict(Counter)
        for group, own in self.by_group.items():
            for text in own.keys() & classes.keys():
                by_group[group][classes[text]] += own[text]
        return Tally(counts, Counter(classes.values()), by_group)


@dataclass(eq=False)
class Survey:
    """What the objects of one source hold, or else its pages. Records of people and bodies are in neither."""

    is_page: bool = False
    traits: Trait = Trait.NONE  # of the first record, as `stage` is
    stage: Stage = "new"
    columns: Sequence[Column] = ()
    partial: bool = False  # the input holds only some of the records' fields, so the others are not missing
    groups: Counter[RecordGroup] = field(default_factory=Counter)  # how many records each has
    fields: dict[str, FieldSurvey] = field(default_factory=dict)  # those that some record has
    # How many records of each group have each set of fields. Past a limit, only `with_field` counts further sets.
    field_sets: Counter[tuple[RecordGroup, frozenset[str]]] = field(default_factory=Counter)
    with_field: defaultdict[str, Counter[RecordGroup]] = field(default_factory=lambda: defaultdict(Counter))
    # For dc.rights and dc.type: how many records have each set of texts in all that element's fields together. Past a
    # limit further sets are left out, so take a share from the total.
    value_sets: defaultdict[str, Counter[frozenset[str]]] = field(default_factory=lambda: defaultdict(Counter))
    _worked_out: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What `work_out` gives, kept under this key, for a result that several fields or rules need."""
        if key not in self._worked_out:
            self._worked_out[key] = work_out()
        return cast(T, self._worked_out[key])

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_worked_out": {}}

    @property
    def records(self) -> int:
        """How many records there are."""
        return self.groups.total()

    def having(self, names: Collection[str]) -> Counter[RecordGroup]:
        """How many records of each group have at least one of these fields."""
        present = self.fields.keys() & names
        having: Counter[RecordGroup] = Counter()
        for (group, fields), count in self.field_sets.items() if len(present) > 1 else ():
            if not fields.isdisjoint(present):
                having[group] += count
        for name in sorted(present):
            having |= self.with_field[name]
        return having

    def field(self, name: str) -> FieldSurvey:
        """One field's values. They are empty if no record has it."""
        return self.fields.get(name) or FieldSurvey()
