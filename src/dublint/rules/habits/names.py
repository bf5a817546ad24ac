"""Names against their column's habit."""

import re
from collections import Counter
from collections.abc import Callable

from dublint.model import Fix
from dublint.rules.habits.name_columns import FEWEST_NAMES, NameColumn, credits_people, name_column, sheet_of
from dublint.rules.rule import Example, FieldContext, Habit, Problem, habit_rule, suggested
from dublint.rules.survey import Survey
from dublint.values.damage.placeholders import is_placeholder
from dublint.values.names import (
    PersonalName,
    in_direct_order,
    is_organization,
    is_particle,
    word_key,
    word_keys,
)
from dublint.values.people import styles
from dublint.values.people.evidence import has_noun, has_ordinary_word, starts_with_a_given_name
from dublint.values.people.forms import (
    WrittenName,
    is_addition,
    is_given_name,
    is_in_capitals,
    is_initials,
    keeps_direct_order,
    read_name,
)

_INVERTED = ("Lind, Ada", "Orr, Tom", "Okoro, Ben", "Vale, Ina")
_USUAL_SHARE = 0.8
_FEWEST_FOR_A_STYLE = 5
_FEWEST_FOR_A_COLUMN = 10
_LONGEST_ACRONYM = 6
_CASE_FAULTS = {
    "capitals": "is in capitals",
    "surname in capitals": "has its surname in capitals",
    "lower case": "is in lower case",
    "partly lower case": "lacks a capital letter",
}
_ONE_WORD = re.compile(r"[a-z]{3,}(?:[._][a-z]+)?\d*")
_TURKISH_LETTERS = re.compile("[ıİğĞşŞ]")


def _example(fails: bool, *names: str, fixed: str | None = None) -> Example:
    return Example(fails, "dc.creator", fixed=fixed, text=sheet_of(*names))


def _usual(counts: Counter[bool]) -> bool | None:
    """What nearly all the names do, if there are enough of them."""
    return next(
        (one for one, count in counts.items() if count >= max(_FEWEST_FOR_A_STYLE, _USUAL_SHARE * counts.total())), None
    )


@habit_rule(
    "mixed-name-order",
    "warning",
    _example(True, *_INVERTED, "Eva K. Marsh", fixed="Marsh, Eva K."),
    _example(True, *_INVERTED, "Lind Ada", fixed="Lind, Ada"),
    _example(False, *_INVERTED, "Quay Harbour Authority", "Suharti"),
    improves=["name-order"],
    aspect="consistency",
)
def mixed_name_order(field: FieldContext, survey: Survey) -> Habit | None:
    """A person's name is in direct order among inverted ones, or the reverse.

    A column with few names follows the file's other names. Bodies, single names and Icelandic names are left alone,
    and a name that might be a firm's or a band's gets a note. The fix follows the same name elsewhere in the file, and
    cuts a surname of several words where the file does. Where the surname can't be told, there is no fix. An inverted
    name is never turned back, since only its comma shows which part is the surname.
    """
    if not (column := name_column(field, survey)):
        return None

    def shown_fix(text: str) -> Fix | None:
        written = read_name(text)
        parts = column.evidence.parts(written) if written and written.order != "inverted" else None
        return suggested(parts.inverted()) if parts else None

    better_fix = {"name-order": shown_fix}
    if column.order is None:
        return Habit(better_fix=better_fix)
    counts = column.other_orders if column.is_unlike_the_others else column.usual_orders
    whose = "in this column" if counts is column.orders else "in the file"
    share = f"{counts[column.order]:,} of the {counts.total():,} people {whose}"

    def among_direct(text: str) -> Problem | None:
        written = read_name(text)
        if not written or written.order != "inverted" or starts_with_a_given_name(written.name.surname):
            return None
        advice = f"{share} are written as “First Last”; choose one order for all"
        found = Problem(f"{field.label} is “Last, First”, unlike the others", advice, at_most="note")
        return found if column.evidence.is_person(written) else None

    def among_inverted(text: str) -> Problem | None:
        written = read_name(text)
        if not written or written.order == "inverted" or (column.must_be_inverted and in_direct_order(text)):
            return None
        evidence, are_people = column.evidence, column.has_people_in_direct_order
        is_person, has_twin = evidence.is_person(written), evidence.twin(written.name) is not None
        # Catalogs enter a few people in direct order, and then give their dates after a comma.
        is_heading = written.order == "direct" and "," in text and any(map(str.isdigit, text))
        if keeps_direct_order(written) and not has_twin:
            return None
        if not is_person and (is_heading or not _may_be_a_person(written, column)):
            return None
        problem, advice = f"{field.label} is not written as “Last, First”", f"{share} have the surname first"
        if has_twin or (is_person and not is_heading and (are_people or evidence.is_surely_a_person(written))):
            return Problem(problem, advice, shown_fix(text))
        is_likely = (is_person or column.has_likely_people_in_direct_order) and not has_ordinary_word(written.name)
        fix = shown_fix(text) if is_likely and written.order == "direct" and not is_heading else None
        return Problem(problem, f"{advice}; leave it if it is a firm or a pen name", fix, at_most="note")

    is_direct = column.order == "direct"
    habit = column.habit(among_direct if is_direct else among_inverted, sees_plain_names=is_direct)
    return habit._replace(better_fix=better_fix)


def _may_be_a_person(written: WrittenName, column: NameColumn) -> bool:
    """Of a name with no word that is known to be a person's."""
    name = written.name
    if has_ordinary_word(name):
        return is_given_name(name.given.partition(" ")[0]) and len(written.given_words) == 1
    if is_initials(name.given):
        return len(name.given) == 2 and word_key(name.given) not in word_keys("bodies", "legal_forms")
    words = f"{name.given} {name.surname}".split()
    if is_particle(words[0]) or is_addition(words[0]) or any(map(is_in_capitals, words)):
        return False
    is_of_people = column.orders.total() >= _USUAL_SHARE * (len(column.texts) - 1)
    if column.bodies and not column.has_likely_people_in_direct_order:
        return False
    return is_of_people and len(set(words)) == len(words) <= 3 and not has_noun(name)


@habit_rule(
    "uninverted-names",
    "note",
    _example(
        True, *(f"{given} {surname}" for given in ("Ada", "Tom", "Ben") for surname in ("Lind", "Orr", "Vale", "Holm"))
    ),
    _example(False, *_INVERTED),
    aspect="consistency",
)
def uninverted_names(field: FieldContext, survey: Survey) -> Habit | None:
    """None of the file's people is written as “Last, First”, which most guidelines ask for.

    Lists of authors then sort by given name, and citations can't tell the surname. It is said once for the file, and
    has no fix, since the file does not show where the surnames begin.
    """

    column = name_column(field, survey) if credits_people(field, field.name) and not survey.is_page else None
    if not column or column.must_be_inverted or column.orders["inverted"] or column.other_orders["inverted"]:
        return None
    if column.orders.total() < max(_FEWEST_FOR_A_COLUMN, len(column.texts) / 2):
        return None
    if survey.once("first column of uninverted names", lambda: field.name) != field.name:
        return None
    example = next(text for text in column.texts if (one := read_name(text)) and column.evidence.is_person(one))
    advice = "most guidelines ask for the surname, a comma and the given names, so that lists sort by surname"
    return Habit(column=Problem(f"{field.label} names are not written as “Last, First”", advice), example=example)


@habit_rule(
    "swapped-name",
    "warning",
    _example(True, "Lind, Ada", "Ada, Lind", fixed="Lind, Ada"),
    _example(True, "A. K., Lind", fixed="Lind, A. K."),
    _example(False, "Thomas, James", "James, Thomas", "Grace, Kwame"),
)
def swapped_name(field: FieldContext, survey: Survey) -> Habit | None:
    """A given name or an initial stands before the comma, in the surname's place.

    A common given name counts only where the file's other names, or the ending of the word after the comma, show that
    the two are swapped. That is a note, unless the file also has the name the right way round.
    """
    if not (column := name_column(field, survey)):
        return None
    problem = f"{field.label} has its given name before the comma"
    given_names = word_keys("given_names", "given")

    def check(text: str) -> Problem | None:
        first = text.partition(",")[0].partition(" ")[0]
        if not (len(first) == 1 or "." in first or word_key(first) in given_names):
            return None
        written = read_name(text)
        if not written or written.order != "inverted":
            return None
        name = written.name
        swapped = PersonalName(name.given, name.surname, name.additions)
        fix = suggested(swapped.inverted())
        if is_initials(first) and first.endswith("."):
            if not all(map(is_initials, name.surname.split())):
                return Problem(problem, "the initial may belong after the given name", at_most="note")
            is_surname = not any(map(is_initials, name.given.split())) and not is_given_name(name.given)
            return Problem(problem, "put the surname first", fix) if is_surname else None
        if column.order == "inverted" and column.evidence.is_cut_too_late(name):
            return Problem(problem, f"“{first}” may belong after the comma", at_most="note")
        if not column.evidence.is_swapped(name):
            return None
        if (twin := column.evidence.twin(name)) and twin[:2] == swapped[:2]:
            return Problem(problem, f"the file also has “{twin.inverted()}”", fix)
        return Problem(problem, f"“{name.given}” looks like the surname", at_most="note")

    return column.habit(check)


@habit_rule(
    "name-capitals",
    "warning",
    _example(True, *_INVERTED, "MARSH, EVA", fixed="Marsh, Eva"),
    _example(False, *_INVERTED, "UNESCO", "van der Wal, Ria", "moss, ivy, 1952-"),
    aspect="consistency",
)
def name_capitals(field: FieldContext, survey: Survey) -> Habit | None:
    """A name is in capitals or in lower case, among names that are not.

    A column that is in capitals throughout gets one note. A heading with life dates may be a pen name in lower case,
    and is left alone. There is no fix where the right capitals can't be told, as in “MACKAY”.
    """
    if not (column := name_column(field, survey)):
        return None
    cases = Counter(found[0] for text in column.texts if (found := styles.letter_case(text)))
    has_usual = cases["usual"] >= max(FEWEST_NAMES, cases.total() / 4)
    advice = f"{cases['usual']:,} of the {cases.total():,} people in this column have the usual capitals"
    if not has_usual:
        advice = "write it with the usual capitals"
    is_turkish = any(map(_TURKISH_LETTERS.search, column.texts))

    def check(text: str) -> Problem | None:
        found = styles.letter_case(text)
        if not found:
            if has_usual and _ONE_WORD.fullmatch(text) and not (is_organization(text) or is_placeholder(text)):
                return Problem(
                    f"{field.label} is one word in lower case", "it may be a user name or a code", at_most="note"
                )
            is_shouted = text.isupper() and text.count(" ") > 1 and is_in_capitals(text) and is_organization(text)
            return (
                Problem(f"{field.label} is in capitals", advice, at_most="note") if is_shouted and has_usual else None
            )
        case, written = found
        is_small = case.endswith("lower case")
        if case == "usual" or (is_small and written.name.additions):
            return None
        may_be_acronyms = case == "capitals" and max(map(len, text.replace(",", "").split())) <= _LONGEST_ACRONYM
        is_shown_by_its_comma = written.order == "inverted" and case in ("capitals", "lower case")
        if not column.evidence.is_person(written) and (may_be_acronyms or not is_shown_by_its_comma):
            return None
        if case == "surname in capitals" and (not has_usual or cases[case] > cases["usual"]):
            return None  # a convention of its own
        # One name alone in lower case may be meant so.
        is_sure = has_usual and (case != "lower case" or cases[case] > 1)
        if case == "partly lower case" and not column.evidence.is_surely_a_person(written):
            is_sure = False
        better = _with_usual_capitals(text, written, column, is_turkish) if is_sure else None
        fix = column.fix(better) if better and better != text else None
        return Problem(f"{field.label} {_CASE_FAULTS[case]}", advice, fix, at_most=None if is_sure else "note")

    return column.habit(check)


def _with_usual_capitals(text: str, written: WrittenName, column: NameColumn, is_turkish: bool) -> str | None:
    # In Turkish, I is the capital of another letter than i.
    if styles.has_sure_capitals(text) and not (is_turkish and re.search(r"\wI|\bi", text)):
        return styles.capitalised(text)
    twin = column.evidence.twin(written.name)
    if not twin or is_in_capitals(twin.surname) or is_in_capitals(twin.given):
        return None
    same = f"{twin.given} {twin.surname}" if written.order == "direct" else twin.inverted()
    return same if text.upper().replace("İ", "I") == same.upper().replace("İ", "I") else None


@habit_rule(
    "name-style",
    "note",
    _example(
        True,
        "Lind, A. K.",
        "Orr, T. J.",
        "Okoro, B. C.",
        "Vale, I. M.",
        "Marsh, E. F.",
        "Holm, RS",
        fixed="Holm, R. S.",
    ),
    _example(True, "Wal van der, Ria", fixed="Wal, Ria van der"),
    _example(False, "Lind, A.K.", "Orr, T. J.", "Wal, Ria van der", "Van Dyke, Ben"),
    aspect="consistency",
)
def name_style(field: FieldContext, survey: Survey) -> Habit | None:
    """A name's initials, particle or closing full stop differ from those of nearly all the column's names.

    Initials may have full stops and spaces or not, and “van” or “de” may stand before the surname or after the given
    names, as long as the column keeps to one way. A particle between the surname and the comma is always reported.
    """
    if not (column := name_column(field, survey)):
        return None
    checks = [_particles(field, column), _initials(field, column), _closing_stop(field, column)]

    def check(text: str) -> Problem | None:
        written = read_name(text)
        return next(filter(None, (one(text, written) for one in checks)), None) if written else None

    return column.habit(check)


_StyleCheck = Callable[[str, WrittenName], Problem | None]


def _particles(field: FieldContext, column: NameColumn) -> _StyleCheck:
    inverted = (styles.particle_place(one.name) for one in column.names if one.order == "inverted")
    particles = [found for found in inverted if found]

    def check(_: str, written: WrittenName) -> Problem | None:
        if written.order != "inverted" or not (found := styles.particle_place(written.name)):
            return None
        place, particle, bare = found
        is_never_right = place == "after the surname"
        # Each language has its own custom, so “de” is not judged by “van”.
        like = [own for own, words, _ in particles if is_never_right or words.split()[0] == particle.split()[0]]
        before, after = like.count("before the surname"), like.count("after the given names")
        usual: styles.ParticlePlace = "before the surname" if before > after else "after the given names"
        if place == usual or not (is_never_right or _usual(Counter({True: before, False: after})) is not None):
            return None
        count = max(before, after)
        evidence = f", as in {count:,} of the {len(like):,} such names in this column" if count > 1 else ""
        fix = suggested(styles.with_particle(bare, particle, usual).inverted())
        problem = f"{field.label} has “van”, “de” or the like out of place"
        return Problem(problem, f"put “{particle}” {usual}{evidence}", fix)

    return check


def _initials(field: FieldContext, column: NameColumn) -> _StyleCheck:
    stops, spaces = column.tally(styles.initials_have_stops), column.tally(styles.initials_have_spaces)
    usual_stops, usual_spaces = _usual(stops), _usual(spaces)

    def check(text: str, written: WrittenName) -> Problem | None:
        name = written.name
        own_stops, own_spaces = styles.initials_have_stops(name), styles.initials_have_spaces(name)
        if usual_stops is not None and own_stops not in (None, usual_stops):
            counts, usual, marks = stops, usual_stops, "full stops"
        elif usual_spaces is not None and own_spaces not in (None, usual_spaces):
            counts, usual, marks = spaces, usual_spaces, "spaces between them"
        else:
            return None
        if written.order != "inverted" and not column.evidence.is_person(written):
            return None
        if own_stops and usual_stops is False and not is_initials(name.given.partition(" ")[0]):
            return None  # A middle initial has its full stop even where bare initials have none.
        better = styles.with_initials(
            name,
            bool(own_stops if usual_stops is None else usual_stops),
            bool(own_spaces if usual_spaces is None else usual_spaces),
        )
        start = text.index(name.given, len(name.surname) if written.order != "direct" else 0)
        return Problem(
            f"{field.label} has initials unlike the others",
            f"initials have {'' if usual else 'no '}{marks} in {counts[usual]:,} of {counts.total():,} names",
            suggested(text[:start] + better.given + text[start + len(name.given) :]),
        )

    return check


def _closing_stop(field: FieldContext, column: NameColumn) -> _StyleCheck:
    counts = Counter(has for text in column.texts if (has := styles.has_closing_stop(text)) is not None)

    def check(text: str, _: WrittenName) -> Problem | None:
        if _usual(counts) is not False or not styles.has_closing_stop(text):
            return None
        advice = f"{counts[False]:,} of the {counts.total():,} names in this column end without one"
        return Problem(f"{field.label} ends with a full stop", advice, suggested(text[:-1]))

    return check
