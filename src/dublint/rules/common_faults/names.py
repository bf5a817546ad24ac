"""What a name field should not hold."""

from dublint.model import Severity
from dublint.rules.habits.name_columns import name_column
from dublint.rules.rule import FieldContext, Habit, Problem, fails, habit_rule, passes
from dublint.rules.survey import Survey
from dublint.values.names import is_plainly_inverted, word_key, word_keys
from dublint.values.people import extras, lists
from dublint.values.people.forms import read_name
from dublint.values.people.slips import slip_in

_USUAL_SHARE_OF_ROLES = 0.2  # of a column's names. Older headings have no role, so a catalog's column is mixed.
_FEWEST_TO_SHOW_NO_ROLES = 5


@habit_rule(
    "several-names",
    "warning",
    fails("dc.contributor.advisor", "Lind, Ada & Orr, Tom", "Lind, Ada||Orr, Tom"),
    fails("dc.creator", "Lind, Ada, Orr, Tom", "Lind, Ada||Orr, Tom"),
    fails("dc.creator", "Ada Lind og Tom Orr", "Ada Lind||Tom Orr"),
    fails("dc.creator", "Lind, Ada et al."),
    passes("dc.creator", "Marsh & Vale||Fish and Wildlife Service||Ortega y Vale, Inés||Okoro, Ben, Jr., 1901-1980"),
)
def several_names(field: FieldContext, survey: Survey) -> Habit | None:
    """One value names several people.

    They may be joined by a semicolon, a comma, a slash, `&`, or the word for “and” in many languages. Each part has to
    be a person's whole name, so firms are left alone. The suggested values are inverted if the column's names are.
    """
    if not (column := name_column(field, survey)):
        return None
    problem = f"Several names in one {field.label} value"

    def check(text: str) -> Problem | None:
        if lists.stands_for_others(text):
            return Problem(f"{field.label} has “et al.” or the like", "enter each person by name")
        if is_plainly_inverted(text) and read_name(text):
            return None
        found = lists.several_names(text, column.evidence, column.order)
        if not found or len(set(found.names)) == 1:
            return None
        fix = column.fix(*found.names) if found.names else None
        return Problem(problem, "give each name as a value of its own", fix, at_most=None if found.is_sure else "note")

    return column.habit(check)


@habit_rule(
    "not-a-name",
    "warning",
    fails("dc.creator", "ada.lind@example.org"),
    fails("dc.contributor", "This work was not funded by any agency"),
    fails("dc.contributor.advisor", "204817"),
    passes("dc.creator", "Société pour la protection des anciens moulins||3M||Suharti"),
)
def not_a_name(field: FieldContext, survey: Survey) -> Habit | None:
    """A name field holds only an e-mail address, an ORCID iD or a number, or it holds a sentence."""
    if not (column := name_column(field, survey)):
        return None
    is_holder = field.profile.meaning(field.name).startswith("dc.rights")

    def check(text: str) -> Problem | None:
        if text.isdigit() and len(text) != 4:  # which is a year
            what = "a number"
        elif (found := extras.identifier_in(text)) and not found.rest and found.what != "a web address":
            what = found.what
        elif not is_holder and extras.is_sentence(text):
            what = "a sentence"
        else:
            return None
        return Problem(f"{field.label} is {what}, not a name", "enter the name of a person or a body, or nothing")

    return column.habit(check)


@habit_rule(
    "more-than-a-name",
    "warning",
    fails("dc.creator", "Lind, Prof. Dr. Ada"),
    fails("dc.creator", "Photo by Tom Orr"),
    fails("dc.contributor.advisor", "Lind, Ada (supervisor)", "Lind, Ada"),
    fails("dc.creator", "Lind, Ada (University of the Lakes)"),
    fails("dc.creator", "Vale Studio, 12 Quay Street, Boston"),
    passes("dc.creator", "Lind, A. K. (Ada Karin), 1901-1980, author.||Dr. Ada Lind Memorial Fund||Pastor, Inés"),
)
def more_than_a_name(field: FieldContext, survey: Survey) -> Habit | None:
    """A name comes with a role, a title, a degree, an affiliation, a place, an address or an identifier.

    The same person is then listed under several headings. A role after a comma, as library catalogs write it, is left
    alone where the column often has one. There is a fix only for a role that the field itself already states.
    """
    if not (column := name_column(field, survey)):
        return None
    own_roles = word_keys("name_parts", field.profile.meaning(field.name).removeprefix("dc.contributor."))
    roles = [extras.role_in(text) for text in column.texts if text.count(",") > 1 or not text.istitle()]
    relators = sum(not role.is_sure for role in roles if role)
    has_relators = len(column.texts) < _FEWEST_TO_SHOW_NO_ROLES or relators >= _USUAL_SHARE_OF_ROLES * len(column.texts)

    def check(text: str) -> Problem | None:
        role = extras.role_in(text)
        if role and not role.is_sure and has_relators:
            text, role = role.rest, None
        identifier = extras.identifier_in(text)
        found = (
            (identifier if identifier and identifier.rest else None)
            or extras.street_address_in(text)
            or role
            or extras.title_in(text)
            or extras.affiliation_or_place_in(text)
        )
        if not found:
            return None
        problem = f"{field.label} has {found.what} as well as a name"
        at_most: Severity | None = None if found.is_sure else "note"
        if found is role and word_key(found.text) in own_roles:
            return Problem(problem, f"the field already says “{found.text}”", column.fix(found.rest), at_most=at_most)
        if found.what == extras.TITLE and not found.rest:
            return Problem(problem, "give the person's own full name, if it is known", at_most=at_most)
        return Problem(problem, f"leave out “{found.text}”, or move it to another field", at_most=at_most)

    return column.habit(check)


@habit_rule(
    "malformed-name",
    "warning",
    fails("dc.creator", "Lind,Ada", "Lind, Ada"),
    fails("dc.creator", "Lind. Ada", "Lind, Ada"),
    fails("dc.creator", "Quay Street Press,", "Quay Street Press"),
    fails("dc.creator", "Lind, Ada Lind, Ada", "Lind, Ada"),
    fails("dc.creator", "Lind, Ada2"),
    passes("dc.creator", "Wm. Orr||Vale, Ina, 1950-||Ontario. Ministry of Roads||García García, Inés||Studio 54"),
)
def malformed_name(field: FieldContext, survey: Survey) -> Habit | None:
    """A name has a misplaced comma, a stray mark or digit, a doubled part, or impossible life dates."""
    if not (column := name_column(field, survey)):
        return None

    def check(text: str) -> Problem | None:
        if not (slip := slip_in(text)):
            return None
        fix = column.fix(slip.mended) if slip.mended else None
        advice = "" if fix else "compare the name with the item"
        return Problem(f"{field.label} has {slip.fault}", advice, fix, at_most=None if slip.is_sure else "note")

    return column.habit(check)
