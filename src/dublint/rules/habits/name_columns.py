"""What the rules about names learn from a column, and from the file's other columns of names."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from itertools import islice
from typing import TypeVar

from dublint.model import Fix
from dublint.rules.rule import FieldContext, Habit, Problem, suggested
from dublint.rules.survey import Survey
from dublint.values.names import PersonalName, is_organization
from dublint.values.people.evidence import NameEvidence, has_noun, has_ordinary_word
from dublint.values.people.forms import NameOrder, WrittenName, is_given_name, is_plain_name, read_name

K = TypeVar("K", bound=Hashable)

FEWEST_NAMES = 4  # different ones, to show a habit
_MOST_READ = 400  # of a column's values: more would show the same habits
_READ_TO_RECOGNISE = 40
_LEAST_INVERTED = 1 / 3  # Libraries invert names, so in a well-mixed column it is the others that are wrong.
_FEWEST_RECORDS_TO_SAY_ONCE = 10
_FEWEST_IN_DIRECT_ORDER = 3


class NameColumn:
    """One field's names. Each habit is worked out when a rule first asks for it."""

    def __init__(self, field: FieldContext, survey: Survey) -> None:
        self._field, self._survey = field, survey
        self._own = survey.field(field.name)
        self._cells = _spread(self._own.counts, _MOST_READ)
        # No reader has split a column that the profile does not know, so its semicolons are the list's own.
        self._has_lists = not field.profile.knows(field.name) and (
            field.spec.kind != "name" or bool(field.spec.separator)
        )
        self.texts = _terms(self._cells) if self._has_lists else self._cells

    @cached_property
    def _unusual_cells(self) -> list[str]:
        return [text for text in self._cells if not is_plain_name(text)]

    @cached_property
    def evidence(self) -> NameEvidence:
        """What the inverted names in all the file's name fields show."""
        names = [name for name in self._survey.fields if _holds_names(self._field, self._survey, name)]
        texts = (text for name in names for text in self._survey.field(name).counts)
        return self._survey.once("name evidence", lambda: NameEvidence(texts))

    @cached_property
    def names(self) -> list[WrittenName]:
        """The different values that have the shape of a personal name."""
        return list(filter(None, map(read_name, self.texts)))

    @cached_property
    def bodies(self) -> int:
        """How many different values are the names of bodies."""
        return sum(map(is_organization, self.texts))

    def tally(self, classify: Callable[[PersonalName], K | None]) -> Counter[K]:
        """How many different personal names are of each class. Those of the class None are left out."""
        return Counter(kind for written in self.names if (kind := classify(written.name)) is not None)

    @cached_property
    def orders(self) -> Counter[NameOrder]:
        """How many different people are written in each order."""
        return self._orders_in(self._field.name)

    @cached_property
    def other_orders(self) -> Counter[NameOrder]:
        """The same, in the file's other fields for creators and contributors."""
        others = (name for name in self._survey.fields if name != self._field.name)
        return sum((self._orders_in(name) for name in others if credits_people(self._field, name)), Counter())

    def _orders_in(self, name: str) -> Counter[NameOrder]:
        def count() -> Counter[NameOrder]:
            names = filter(None, map(read_name, _spread(self._survey.field(name).counts, _MOST_READ)))
            return Counter(one.order for one in names if one.order == "inverted" or self.evidence.is_person(one))

        return self._survey.once(("name orders", name), count)

    @cached_property
    def usual_orders(self) -> Counter[NameOrder]:
        """The counts that `order` goes by: the column's own, or the whole file's if the column has too few."""
        if self.orders.total() > FEWEST_NAMES or not credits_people(self._field, self._field.name):
            return self.orders
        return self.orders + self.other_orders

    @cached_property
    def order(self) -> NameOrder | None:
        """The order in which this column's names should be written, if the file shows one."""
        counts = self.usual_orders
        if self.is_unlike_the_others or counts["inverted"] >= max(FEWEST_NAMES, _LEAST_INVERTED * counts.total()):
            return "inverted"
        is_direct = counts["direct"] >= max(FEWEST_NAMES, (1 - _LEAST_INVERTED) * counts.total())
        return "direct" if is_direct and not self.must_be_inverted else None

    @cached_property
    def has_people_in_direct_order(self) -> bool:
        """Whether a value without a comma is far more likely to be a person than a body. An advisor always is."""
        is_advisor = self._field.profile.meaning(self._field.name) == "dc.contributor.advisor"
        return is_advisor or self.orders["direct"] >= max(_FEWEST_IN_DIRECT_ORDER, 2 * self.bodies)

    @cached_property
    def has_likely_people_in_direct_order(self) -> bool:
        """Whether several values have the shape of such names, known or not, and bodies are no more than they."""
        names = (read_name(text) for text in self.texts if "," not in text)
        likely = sum(1 for one in names if one and not (has_ordinary_word(one.name) or has_noun(one.name)))
        return self.has_people_in_direct_order or likely >= max(2, self.bodies)

    @cached_property
    def must_be_inverted(self) -> bool:
        """Whether the profile has switched `name-order` on for this field."""
        setting = self._field.profile.rule("name-order", self._field.name)
        return setting is not None and setting.severity != "off"

    @cached_property
    def is_unlike_the_others(self) -> bool:
        """Whether this column is mostly in direct order, in a file whose other names are mostly inverted."""
        if self.orders["direct"] <= self.orders["inverted"] or not credits_people(self._field, self._field.name):
            return False
        others = self.other_orders
        return others["inverted"] >= max(FEWEST_NAMES, 2 * others["direct"], self.orders["direct"] / 2)

    def reordered(self, text: str) -> str:
        """A person's name as “Last, First”, if the column's names are so and its surname is known."""
        written = read_name(text)
        if not written or written.order == "inverted" or self.order != "inverted":
            return text
        parts = self.evidence.parts(written) if self.evidence.is_person(written) else None
        return parts.inverted() if parts else text

    def fix(self, *names: str) -> Fix:
        """A suggestion of these names, each once, and inverted if the column's are."""
        return suggested(*dict.fromkeys(map(self.reordered, names)))

    def habit(self, check: Callable[[str], Problem | None], *, sees_plain_names: bool = False) -> Habit:
        """A habit that applies this check to each value. A problem that most records have is said once."""
        skips = None if sees_plain_names else is_plain_name

        def judge_name(text: str) -> Problem | None:
            return None if skips and skips(text) else check(text)

        def judge(text: str, _: object = None) -> Problem | None:
            return _in_list(text, judge_name) if self._has_lists and ";" in text else judge_name(text)

        own, habit = self._own, Habit(value=judge, skips=skips)
        if own.records < _FEWEST_RECORDS_TO_SAY_ONCE:
            return habit
        cells = self._cells if sees_plain_names else self._unusual_cells
        found = {text: problem for text in cells if (problem := judge(text))}
        counts: Counter[str] = Counter()
        for text, problem in found.items():
            counts[problem.problem] += own.counts[text]
        for title, count in counts.most_common(1):
            share = count / sum(own.counts[text] for text in self._cells)
            if 2 * share * own.records >= self._survey.records:
                example = next(text for text, problem in found.items() if problem.problem == title)
                return habit._replace(column=found[example], example=example)
        return habit


def _terms(cells: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(term for cell in cells for part in cell.split(";") if (term := part.strip())))


def _in_list(cell: str, check: Callable[[str], Problem | None]) -> Problem | None:
    """The first problem among the names in a cell. Its fix keeps the others."""
    parts = cell.split(";")
    for at, part in enumerate(parts):
        if (name := part.strip()) and (problem := check(name)):
            if not problem.fix:
                return problem
            parts[at] = part.replace(name, "; ".join(problem.fix.values))
            return problem._replace(fix=suggested(";".join(parts)))
    return None


def _spread(texts: Collection[str], most: int) -> list[str]:
    """All the texts, or at most so many, taken at even steps."""
    return list(islice(texts, 0, None, math.ceil(len(texts) / most) or 1))


def credits_people(field: FieldContext, name: str) -> bool:
    """Whether a field is for creators or contributors. A rights holder is named as in a copyright notice."""
    return field.profile.spec(name).kind == "name" and not field.profile.meaning(name).startswith("dc.rights")


def _holds_names(field: FieldContext, survey: Survey, name: str) -> bool:
    """A column that no profile knows holds names if most of its values are inverted, with common given names."""

    def recognise() -> bool:
        spec = field.profile.spec(name)
        if spec.kind != "text" or field.profile.knows(name):
            return spec.kind == "name"
        texts = _spread(survey.field(name).counts, _READ_TO_RECOGNISE)
        inverted = [one for text in texts if ", " in text and (one := read_name(text)) and one.order == "inverted"]
        people = sum(is_given_name(one.name.given.partition(" ")[0]) for one in inverted)
        return people >= max(FEWEST_NAMES, len(texts) / 2)

    return survey.once(("holds names", name), recognise)


def name_column(field: FieldContext, survey: Survey) -> NameColumn | None:
    """What is known of a field's names, or None if it holds none."""
    if not _holds_names(field, survey, field.name):
        return None
    return survey.once(("name column", field.name), lambda: NameColumn(field, survey))


def sheet_of(*names: str, field: str = "dc.creator") -> str:
    """The text of a sheet with a record for each of these names, for a rule's examples."""
    rows = (f'Letter {number},"{name}"\n' for number, name in enumerate(names, 1))
    return f"dc.title,{field}\n{''.join(rows)}"
