"""Values in another column than their fellows."""

from collections import Counter
from typing import NamedTuple

from dublint.model import Record
from dublint.profile import Profile, element_of
from dublint.rules.habits.like_records import FEWEST_RECORDS, sheet, topic_of
from dublint.rules.rule import FieldContext, Habit, Problem, habit_rule
from dublint.rules.survey import FieldSurvey, Survey
from dublint.values.keys import tidy
from dublint.values.shapes import LONGEST_CODE, site_of, wording
from dublint.values.wording import counted

TIMES_AS_COMMON = 9  # in the field where a value belongs
LEAST_SHARE = 0.2  # of that field's records
MOST_STRAYS = 0.05  # of a field's records. With more, the two fields just have values in common.
FEWEST_SHIFTED = 2  # cells of one row
_MOST_SEARCHED = 1000  # different values in a field
_SAMPLED = 300  # of a field's different values, to learn its forms

_AGENTS = ("name", "organization")


class _Home(NamedTuple):
    """The field in which a value, or its form, is common."""

    name: str
    records: int
    is_form: bool = False


def _form(text: str) -> str | None:
    """What the values of a column of addresses, dates, codes or measurements have in common."""
    if site := site_of(text):
        return f"{site.host}/{site.prefix}"
    form = wording(text) if len(text) <= LONGEST_CODE else text
    if form == "9":
        return "year" if len(text) == len("1900") and "1500" <= text < "2100" else form
    return form if form != text else None


def _forms(own: FieldSurvey) -> Counter[str]:
    """About how many records have each form."""
    step = max(len(own.counts) // _SAMPLED, 1)
    forms: Counter[str] = Counter()
    for at, (text, count) in enumerate(own.counts.items()):
        if (count > 1 or at % step == 0) and (form := _form(text)):
            forms[form] += count if count > 1 else step
    return forms


class _Homes:
    """Where each of a source's common values and forms belongs."""

    def __init__(self, profile: Profile, survey: Survey) -> None:
        self._profile, self._survey = profile, survey
        self._forms = {name: _forms(own) for name, own in survey.fields.items()}
        self.of_values = self._commonest({name: own.counts for name, own in survey.fields.items()})
        self._of_forms = self._commonest(self._forms)

    def _commonest(self, counts: dict[str, Counter[str]]) -> dict[str, _Home]:
        homes: dict[str, _Home] = {}
        for name, own in counts.items():
            least = max(FEWEST_RECORDS - 1, LEAST_SHARE * self._survey.field(name).counted)
            for text, count in own.items():
                if count >= least and (text not in homes or count > homes[text].records):
                    homes[text] = _Home(name, count)
        return homes

    def of_value(self, name: str, text: str) -> _Home | None:
        """The other field in which this very value is common, if it is rare in this one."""
        home = self.of_values.get(text)
        if not home or home.name == name or home.records < TIMES_AS_COMMON * self._survey.field(name).counts[text]:
            return None
        return None if self._is_usual_form(name, text) or not self._differ(name, home.name) else home

    def of_value_or_form(self, name: str, text: str) -> _Home | None:
        """As `of_value`, or else the other field in which the value's form is common."""
        if home := self.of_value(name, text):
            return home
        home = self._of_forms.get(_form(text) or "")
        if not home or home.name == name or self._is_usual_form(name, text) or _form(text) == "9":
            return None
        return home._replace(is_form=True) if self._differ(name, home.name) else None

    def has_one_form(self, name: str) -> bool:
        """Whether most of the field's values are addresses, dates, codes or measurements of one form."""
        return 2 * max(self._forms[name].values(), default=0) > self._survey.field(name).counted

    def _is_usual_form(self, name: str, text: str) -> bool:
        own, form = self._survey.field(name), _form(text)
        count = self._forms.get(name, Counter())[form] if form else 0
        return count > max(MOST_STRAYS * own.counted, 1) or (count > 0 and own.counted > 1 and 2 * count > own.counted)

    def _differ(self, name: str, other: str) -> bool:
        """Whether two fields hold different sorts of thing."""
        profile = self._profile
        if profile.spec(name).kind == profile.spec(other).kind == "date":
            return False
        return element_of(profile.meaning(name)) != element_of(profile.meaning(other))


def _homes(field: FieldContext, survey: Survey) -> _Homes:
    return survey.once(_Homes, lambda: _Homes(field.profile, survey))


def _may_share(profile: Profile, name: str, other: str) -> bool:
    """Whether a value of the other field can be right here too: a work may be about anything, or by its publisher."""
    element, its_element = (element_of(profile.meaning(one)) for one in (name, other))
    its_kind = profile.spec(other).kind
    if element in ("dc.subject", "dc.coverage", "dc.title"):
        return its_element not in ("dc.rights", "dc.identifier") and (its_kind, element) != (
            "language-code",
            "dc.title",
        )
    if profile.spec(name).kind in _AGENTS or element in ("dc.source", "dc.rights", "dc.relation", "dc.description"):
        return its_element not in ("dc.type", "dc.language", "dc.format") or element in ("dc.description", "dc.source")
    return {element, its_element} == {"dc.type", "dc.format"}


def _evidence(profile: Profile, home: _Home) -> str:
    label, records = profile.label(home.name), counted(home.records, "record")
    return f"the value looks like one from {label}" if home.is_form else f"{records} have this value in {label}"


@habit_rule(
    "other-fields-value",
    "note",
    sheet(True, "dc.publisher,dc.format.medium", ["Quay Press,Glass"] * 19 + [",Quay Press"]),
    sheet(False, "dc.publisher,dc.creator", ['Quay Press,"Lind, Ada"'] * 19 + ["Quay Press,Quay Press"]),
    aspect="consistency",
)
def other_fields_value(field: FieldContext, survey: Survey) -> Habit | None:
    """A value is rare in its field, and common in another that holds a different sort of thing.

    It was probably typed into the wrong column. Fields that rightly share values are left alone: a publisher can be
    an author, and a subject can be anything.
    """
    own = survey.field(field.name)
    if own.counted < FEWEST_RECORDS:
        return None
    homes = _homes(field, survey)
    found = ((text, homes.of_value(field.name, text)) for text in homes.of_values if text in own.counts)
    strays = {text: home for text, home in found if home}
    if sum(own.counts[text] for text in strays) > max(MOST_STRAYS * own.counted, 1):
        return None
    # Nobody can tell which words an unrecognised column may hold, unless it otherwise holds codes or numbers.
    is_open = not field.profile.meaning(field.name).startswith("dc.") and not homes.has_one_form(field.name)
    problems = {
        text: Problem(f"{field.label} has a value of another field", _evidence(field.profile, home))
        for text, home in strays.items()
        if any(map(str.isalpha, text))
        and not _may_share(field.profile, field.name, home.name)
        and (not is_open or topic_of(field.profile, home.name) == "rights")
    }
    return Habit(value=lambda text, _: problems.get(text)) if problems else None


@habit_rule(
    "shifted-cells",
    "warning",
    sheet(True, "dc.publisher,dc.type,dc.format.medium", ["Quay Press,Image,Glass"] * 19 + ["Image,Glass,"]),
    sheet(False, "dc.publisher,dc.type,dc.format.medium", ["Quay Press,Image,Glass"] * 19 + [",Image,Glass"]),
    aspect="validity",
)
def shifted_cells(field: FieldContext, survey: Survey) -> Habit | None:
    """Several cells of one row hold what other rows have in other columns.

    A cell was inserted or deleted, or a line break or a separator inside a value has split the row. Each such cell is
    reported. There is no fix: move the cells back, and join the row to the one above if it was split.
    """
    if survey.records < FEWEST_RECORDS or not survey.columns:
        return None
    homes = _homes(field, survey)
    suspects = survey.once(_suspects, lambda: _suspects(homes, survey))
    if not suspects:
        return None

    problem = "The row's cells have shifted"

    def check(record: Record, _: object) -> list[Problem]:
        if not (strays := _strays(homes, record, field.name)):
            return []
        shifted = {name: found for name in record.fields if (found := _strays(homes, record, name))}
        if not _is_shift(field.profile, shifted):
            return []
        return [Problem(problem, _evidence(field.profile, home), position=at) for at, home in strays.items()]

    if not (own := suspects.get(field.name)):
        return Habit(record=check)
    # This only brings the row before `check`. As a note it does not displace what another rule says of the value.
    suspicion = Problem(problem, at_most="note")
    return Habit(
        value=lambda text, _: suspicion if text in own else None,
        confirms=lambda record, text: bool(check(record, text)),
        record=check,
    )


def _suspects(homes: _Homes, survey: Survey) -> dict[str, set[str]]:
    """By field, the values that belong in another. A shifted row shows also where a field has few different values."""
    few = {name: own for name, own in survey.fields.items() if len(own.counts) <= _MOST_SEARCHED}
    found = {name: {text for text in own.counts if homes.of_value_or_form(name, text)} for name, own in few.items()}
    return {name: texts for name, texts in found.items() if texts}


def _is_shift(profile: Profile, shifted: dict[str, dict[int, _Home]]) -> bool:
    """Whether enough cells belong in enough other fields, and one of them could not be right where it is."""
    moves = {(name, home.name, home.is_form) for name, found in shifted.items() for home in found.values()}
    if min(len(shifted), len({home for _, home, _ in moves})) < FEWEST_SHIFTED:
        return False
    return len(shifted) > FEWEST_SHIFTED or any(
        not _may_share(profile, name, home) and (profile.knows(name) or not is_form) for name, home, is_form in moves
    )


def _strays(homes: _Homes, record: Record, name: str) -> dict[int, _Home]:
    """The field's values, by position, that belong in a field which does not have their like in this record."""
    strays = {}
    for at, value in enumerate(record.fields.get(name, ())):
        if len(value.text) <= 4 * LONGEST_CODE and (home := homes.of_value_or_form(name, text := tidy(value.text))):
            there = [tidy(other) for other in record.texts(home.name)]
            if text not in there and not (home.is_form and _form(text) in map(_form, there)):
                strays[at] = home
    return strays
