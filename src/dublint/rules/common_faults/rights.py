"""Rights statements and licences."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from dublint.model import Record, Severity
from dublint.rules.habits.said_once import once_or_each
from dublint.rules.rule import (
    Example,
    FieldContext,
    Habit,
    Problem,
    RecordCheck,
    RecordContext,
    fails,
    habit_rule,
    passes,
    record_rule,
    suggested,
)
from dublint.rules.survey import RecordGroup, Survey
from dublint.values import rights
from dublint.values.keys import tidy
from dublint.values.licence_names import LicenceName
from dublint.values.rights import RightsKind

_RIGHTS = "dc.rights"
_FREE_TEXT: tuple[RightsKind, ...] = ("free-text", "local-page")
_BY = "https://creativecommons.org/licenses/by/4.0/"
_IN_COPYRIGHT = "http://rightsstatements.org/vocab/InC/1.0/"
_ADD_AN_ADDRESS = "add the address of a RightsStatements.org statement or a Creative Commons licence"


class _RecordsByRights(NamedTuple):
    """A source's records, by the best that any of their rights fields says."""

    counts: Counter[RightsKind]  # those with no rights field at all are not counted
    texts: dict[RightsKind, set[str]]  # the values that are the best in some record
    kind_of: Callable[[str], RightsKind]


def _is_rights(field: FieldContext, name: str | None = None) -> bool:
    return rights.holds_rights(field.profile.meaning(name or field.name))


def _weight(field: FieldContext) -> Severity | None:
    """A profile with its own guidance on rights has decided what they need, so anything more is only a note."""
    profile = field.profile
    specs = (spec for name, spec in profile.fields.items() if profile.shared and _is_rights(field, name))
    return "note" if any(spec.guidance or spec.default for spec in specs) else None


def _by_rights(field: FieldContext, survey: Survey) -> _RecordsByRights:
    return survey.once(_RecordsByRights, lambda: _sort_records(field, survey))


def _sort_records(field: FieldContext, survey: Survey) -> _RecordsByRights:
    """The profile's own wording is as good as a standard statement."""
    names = [name for name in survey.fields if _is_rights(field, name)]
    fields = [replace(field, name=name, spec=field.profile.spec(name)) for name in names]

    def kind_of(text: str) -> RightsKind:
        is_own = any(one.prescribes(text) or one.has_pattern(text) for one in fields)
        return "standard" if is_own else rights.rights_kind(text)

    counts: Counter[RightsKind] = Counter()
    texts: dict[RightsKind, set[str]] = {}
    for together, records in survey.value_sets[_RIGHTS].items():
        counts[kind := max(map(kind_of, together), key=rights.KINDS.index)] += records
        texts.setdefault(kind, set()).update(text for text in together if kind_of(text) == kind)
    # Where each record has its own copyright line, the survey holds only some of them.
    scale = survey.having(names).total() / (counts.total() or 1)
    return _RecordsByRights(Counter({kind: round(count * scale) for kind, count in counts.items()}), texts, kind_of)


def _lacking_an_address(
    field: FieldContext, survey: Survey, kinds: Sequence[RightsKind], problem_of: Callable[[str], Problem]
) -> Habit | None:
    """Once for the file if half of the records have nothing better than these kinds, and else a note on each."""
    if survey.is_page or survey.partial or not _is_rights(field):
        return None
    found = _by_rights(field, survey)
    records = sum(found.counts[kind] for kind in kinds)
    texts = {text for kind in kinds for text in found.texts.get(kind, ())}
    if not texts:
        return None
    if 2 * records >= survey.records:
        names = [name for name in survey.fields if _is_rights(field, name)]
        held = {name: sum(survey.field(name).counts[text] for text in texts) for name in names}
        if field.name != max(held, key=held.__getitem__):
            return None
        example = next((text for text in survey.field(field.name).counts if text in texts), min(texts))
        return Habit(column=problem_of(example)._replace(at_most=_weight(field)), records=records, example=example)

    def check(text: str, _: RecordGroup) -> Problem | None:
        return problem_of(text)._replace(at_most="note") if found.kind_of(text) in kinds else None

    better = rights.KINDS[rights.KINDS.index(kinds[-1]) + 1 :]
    return Habit(value=check, excused_by=lambda text: found.kind_of(text) in better)


@habit_rule(
    "no-rights",
    "warning",
    Example(True, _RIGHTS, text="dc.title,dc.rights.holder\nMill towns,Quay Press\n"),
    Example(True, _RIGHTS, text="dc.title,dc.rights\nMill towns,info:eu-repo/semantics/openAccess\n"),
    Example(False, _RIGHTS, text=f"dc.title,dcterms.license\nMill towns,{_BY}\n"),
    fields=[_RIGHTS],
    aspect="rights",
)
def no_rights(field: FieldContext, survey: Survey) -> Habit | None:
    """Half of the records or more have no rights statement or licence.

    Readers can't tell what they may do with such an item, and DPLA and Europeana turn it away. All the rights fields
    are taken together. A rights holder is no statement, and nor is an access level such as “open access”: where
    fewer records have only that, each gets a note. Where the profile itself asks for rights, an empty field is left
    to `missing-required` and `missing-recommended`. Where it only has guidance or a default for them, this is a note.
    """
    profile = field.profile
    own = [name for name in profile.fields if profile.meaning(name) == _RIGHTS]
    is_main = field.name == (own[0] if own and _RIGHTS not in own else _RIGHTS)
    if survey.is_page or survey.partial or not _is_rights(field):
        return None
    found = _by_rights(field, survey).counts
    specs = [spec for name, spec in profile.fields.items() if _is_rights(field, name)]
    is_settled = field.spec.obligation in ("not-used", "discouraged") or any(
        spec.obligation in ("required", "recommended") for spec in specs
    )
    records = found["none"] + found["access-level"] + (0 if is_settled else survey.records - found.total())
    advice = "add the profile's standard wording" if field.spec.default else _ADD_AN_ADDRESS
    of_access = f"an access level does not say what readers may do with an item, so {advice}"
    if 2 * records < survey.records:
        only_access = Problem("Rights give only an access level", of_access)
        return _lacking_an_address(field, survey, ["access-level"], lambda _: only_access)
    problem = Problem("No rights statement or licence", of_access if 2 * found["access-level"] >= records else advice)
    return Habit(column=problem._replace(at_most=_weight(field)), records=records) if is_main else None


@habit_rule(
    "free-text-rights",
    "warning",
    Example(True, _RIGHTS, text="dc.title,dc.rights\nMill towns,Ask the library before you copy it.\n"),
    Example(True, _RIGHTS, text="dc.title,dc.rights\nMill towns,https://library.example.org/terms\n"),
    Example(False, _RIGHTS, text=f"dc.title,dc.rights,dc.rights.uri\nMill towns,© Quay Press,{_IN_COPYRIGHT}\n"),
    aspect="rights",
)
def free_text_rights(field: FieldContext, survey: Survey) -> Habit | None:
    """Rights are only free text or a local page, with no standard statement or licence.

    Aggregators and search engines sort items by the address of a standard statement, and can't read a library's own
    words. Keep those, and add an address. This is one warning if it is true of half of the records, and otherwise a
    note on each. The wording that a profile gives for its rights field is never flagged, and under such a profile other
    wording gets only a note.
    """
    found = Problem("Rights have no standard statement or licence", f"keep your own wording, and {_ADD_AN_ADDRESS}")
    return _lacking_an_address(field, survey, _FREE_TEXT, lambda _: found)


@habit_rule(
    "licence-name-only",
    "warning",
    Example(True, _RIGHTS, text="dc.title,dc.rights\nMill towns,CC BY-NC 4.0\n"),
    Example(True, _RIGHTS, text="dc.title,dc.rights\nMill towns,No Known Copyright\n"),
    Example(False, _RIGHTS, text=f"dc.title,dc.rights,dc.rights.uri\nMill towns,Attribution 4.0,{_BY}\n"),
    aspect="rights",
)
def licence_name_only(field: FieldContext, survey: Survey) -> Habit | None:
    """A licence or a standard rights statement is named in words, and no rights field has its address.

    Programs know a licence only by its address. This is one warning if it is true of half of the records, and
    otherwise a note on each. There is no fix, since only the library can say what an item's rights are.
    """
    if field.name.endswith("licensecondition"):
        return None  # OpenAIRE's element has the address in an attribute, which is not read

    def problem_of(text: str) -> Problem:
        name = rights.read_rights(text).names[0]
        address = rights.address_for(name)
        advice = f"add {address}" if address else "add the address of the exact licence and version"
        return Problem("Rights are named without their standard address", advice)

    return _lacking_an_address(field, survey, ["named"], problem_of)


@habit_rule(
    "rights-run-together",
    "note",
    fails(_RIGHTS, f"In Copyright {_IN_COPYRIGHT}", f"In Copyright||{_IN_COPYRIGHT}"),
    passes(_RIGHTS, f"CC BY 4.0 ({_BY})", beside={"dc.rights.uri": _BY}),
    passes(_RIGHTS, f"© Quay Press. You may copy this under CC BY 4.0, which is at {_BY}"),
    aspect="rights",
)
def rights_run_together(field: FieldContext, survey: Survey) -> Habit | None:
    """A statement's or licence's name and its address are in one value, and no rights field has the address alone.

    Aggregators look for a value that is the address and nothing else.
    """
    if not _is_rights(field) or field.spec.pattern or field.spec.kind == "uri":
        return None
    sets = survey.value_sets[_RIGHTS]
    alone = {text for texts in sets if not any(map(rights.is_rights_uri, texts)) for text in texts if "://" in text}

    def check(text: str) -> Problem | None:
        if text not in alone or not (parts := rights.label_and_address(text)):
            return None
        fix = suggested(*parts) if field.spec.repeatable else None
        return Problem("Rights have a name and an address in one value", "give the address as a value of its own", fix)

    habit = once_or_each(survey, survey.field(field.name), check) if alone else None
    return habit and habit._replace(excused_by=rights.is_rights_uri)


@record_rule(
    "conflicting-rights",
    "warning",
    fails(_RIGHTS, "Attribution-NonCommercial 4.0 International", beside={"dc.rights.uri": _BY}),
    fails(_RIGHTS, "© Quay Press. All rights reserved.", beside={"dc.rights.uri": _BY}),
    fails(_RIGHTS, "Public domain", beside={"dc.rights.uri": _IN_COPYRIGHT}),
    fails(_RIGHTS, "info:eu-repo/semantics/openAccess||info:eu-repo/semantics/closedAccess"),
    passes(_RIGHTS, "© Quay Press||Namensnennung 4.0 International", beside={"dc.rights.uri": _BY}),
    passes(_RIGHTS, "© Quay Press. All rights reserved.", beside={"dc.rights.uri": _IN_COPYRIGHT}),
    aspect="rights",
)
def conflicting_rights(field: FieldContext) -> RecordCheck | None:
    """A record's rights contradict each other.

    A licence's name and its address are those of different licences, or the item is said to be both in copyright and
    out of it. An open licence beside “all rights reserved” gets a note, since that may be the publisher's line. So do
    two access levels, since an item may have one open file and one closed.
    """
    if not _is_rights(field):
        return None
    is_rights = cache(lambda name: _is_rights(field, name))

    @lru_cache(maxsize=1024)
    def judge(own: tuple[str, ...], others: tuple[str, ...]) -> Sequence[Problem]:
        readings = [rights.read_rights(text) for text in (*own, *others)]
        for position, text in enumerate(own):
            if (problem := _conflict(readings[position], readings)) and not field.prescribes(tidy(text)):
                return [problem._replace(position=position)]
        return ()

    def check(record: Record, _: RecordContext) -> Sequence[Problem]:
        own = tuple([value.text for value in record.fields[field.name]])
        if not any(reading.names or reading.claim for reading in map(rights.read_rights, own)):
            return ()
        names = (name for name in filter(is_rights, record.fields) if name != field.name)
        return judge(own, tuple(text for name in names for text in record.texts(name)))

    return check


def _conflict(own: rights.RightsReading, readings: Sequence[rights.RightsReading]) -> Problem | None:
    """What is wrong with one value's words, given all the record's rights."""
    problem = "Rights contradict each other"
    if own.is_of_a_part:
        return None
    readings = [reading for reading in readings if not reading.is_of_a_part]
    given = {address: rights.name_at(address) for reading in readings for address in reading.addresses}
    for name in filter(lambda name: name.code, own.names):
        rivals = [address for address, other in given.items() if _is_statement(other) == _is_statement(name)]
        # A text that names several licences gives them to different parts of the item.
        if rivals and not any(_agree(one, given[address]) for one in own.names for address in rivals):
            return Problem(problem, f"this is not the name of {rivals[0]}, so find out which is right")
    if own.claim == "reserved" and not (own.names or own.addresses):
        named = [name for reading in readings for name in reading.names]
        if any(name.code and not _is_statement(name) for name in (*given.values(), *named)):
            return Problem(problem, "all rights are reserved here, but an open licence gives some away", at_most="note")
    if own.claim == "public-domain" and any(name.code.startswith("InC") for name in given.values()):
        return Problem(problem, "the record's rights statement says that the item is in copyright")
    if own.claim == "limited" and any(reading.claim == "open" for reading in readings):
        return Problem(problem, "the record also says that access is open", at_most="note")
    return None


def _is_statement(name: LicenceName) -> bool:
    return name.code[:3] in ("InC", "NoC", "CNE", "UND", "NKC")


def _agree(named: LicenceName, given: LicenceName) -> bool:
    """“In Copyright” is true of each narrower statement, and a name need not give its version."""
    if given.code == "publicdomain":  # the retired tool that came before CC0 and the Public Domain Mark
        return named.code in ("zero", "mark")
    is_same = named.code == given.code or (named.code == "InC" and given.code.startswith("InC"))
    return is_same and named.version in ("", given.version)
