"""Damaged text."""

from collections.abc import Callable
from functools import partial

from dublint.rules.rule import (
    FieldContext,
    Habit,
    Problem,
    ValueCheck,
    fails,
    habit_rule,
    passes,
    suggested,
    value_rule,
)
from dublint.rules.survey import RecordGroup, Survey
from dublint.values import prose
from dublint.values.damage import leftovers, lost_marks, punctuation
from dublint.values.damage.leftovers import Leftover
from dublint.values.damage.placeholders import plain_words
from dublint.values.word_lists import words

_ABSTRACT = "dc.description.abstract"
_WORDED = ("title", "prose", "name", "organization", "subject")
_LONGEST_PROGRAM_VALUE = 200  # characters
_FEWEST_QUOTED = 3  # different values, to show that a whole column is quoted
_NEARLY_ALL = 0.8

_damage_rule = partial(value_rule, heuristic=True, conclusive=False)


def is_transcript(field: FieldContext) -> bool:
    """Whether the field holds an item's own text, often as a machine read it. Its flaws are not the cataloguer's."""
    heading = f" {plain_words(field.name)} "
    return any(f" {name} " in heading for name in words("leftovers", "transcripts"))


def _reporting(find: Callable[[str], Leftover | None], problem: str, advice: str) -> ValueCheck:
    """A check that tells what `find` has found, and where."""

    def check(text: str) -> Problem | None:
        return _problem(found, text, problem, advice) if (found := find(text)) else None

    return check


def _problem(found: Leftover, text: str, problem: str, advice: str) -> Problem:
    where = "" if found.found == text else f" (“{found.found}”)"
    fix = None if found.mended is None else suggested(found.mended) if found.mended else suggested()
    return Problem(problem, f"it has {found.what}{where}, so {advice}", fix, at_most=None if found.is_sure else "note")


@_damage_rule(
    "program-text",
    "warning",
    fails("dc.publisher", "NULL", ""),
    fails("dc.title", "deposit.form.untitled 4417"),
    fails("dc.description", "Scanned by ${operator}"),
    fails("dc.title", r"Notes on \emph{Salix alba}"),
    fails("dc.description", 'Marked ""North pier"" on the back', 'Marked "North pier" on the back'),
    passes("dc.creator", "Null, Nan"),
    passes("dc.title", r"Bounds on $\mathrm{SL}_2$ and $\nu$"),
    passes("dc.source", r"D:\new\scans\pier.tif"),
    kinds=[*_WORDED, "text", "format"],
    conclusive=True,
)
def program_text(field: FieldContext) -> ValueCheck | None:
    r"""A value holds what a program left there: `NULL`, a message's key, `${name}`, `\n`, LaTeX or doubled quotes.

    Readers and harvesters see it as typed. It usually comes from an export or a script, so look for the cause there.
    Mathematics between dollar signs is left alone, since many repositories display it.
    """
    if is_transcript(field):
        return None
    problem, holds_words = f"{field.label} holds text left by a program", field.spec.kind in _WORDED
    is_needed = field.spec.obligation == "required" or field.spec.kind == "title"

    def check(text: str) -> Problem | None:
        if len(text) <= _LONGEST_PROGRAM_VALUE and (found := leftovers.program_value(text, holds_words)):
            found = found._replace(mended=None) if is_needed or not found.is_sure else found
            return _problem(found, text, problem, "enter the real value")
        # A column of the source system's own may rightly hold JSON.
        if (found := leftovers.program_code(text)) and (holds_words or not text.startswith(('{"', '[{"'))):
            return _problem(found, text, problem, "write it as plain text")
        return None

    return check


@_damage_rule(
    "question-mark",
    "warning",
    fails("dc.title", "The weaver?s daybook", "The weaver's daybook"),
    fails("dc.creator", "Mu?oz, Ines"),
    fails(_ABSTRACT, "They called it the ?long mill? in those days."),
    passes("dc.title", "Who built the weir? A study"),
    passes("dc.creator", "[Lind, Ada?]"),
    passes("dc.description", "Taken in 1920? See https://example.org/find?id=7"),
    kinds=[*_WORDED, "text"],
    conclusive=True,
)
def question_mark(field: FieldContext) -> ValueCheck | None:
    """A question mark stands where a letter, an apostrophe, a quotation mark or a dash was lost.

    A program does this when it saves text in an encoding that lacks the character, as Excel's plain “CSV” does. The
    word can no longer be found by searching. Only an English apostrophe gets a suggestion.
    """
    if is_transcript(field):
        return None
    problem = f"{field.label} has a ? for a lost character"
    is_name = field.spec.kind in ("name", "organization")

    def check(text: str) -> Problem | None:
        if "?" not in text or not (lost := lost_marks.lost_mark(text, is_name)):
            return None
        mended = lost_marks.with_apostrophes(text)
        advice = f"in “{lost.word}” it seems to stand for {lost.stands_for}, so retype that from the original"
        return Problem(problem, advice, suggested(mended) if mended else None, at_most=None if lost.is_sure else "note")

    return check


@_damage_rule(
    "pasted-character",
    "warning",
    fails("dc.title", "The \ufb01rst mill", "The first mill"),
    fails(_ABSTRACT, "Two causes: \uf0b7 rent \uf0b7 roads"),
    fails("dc.creator", "M¨uller, Ada"),
    passes("dc.title", "Œuvres of Ægir"),
    sees_plain_text=False,
    kinds=[*_WORDED, "text"],
)
def pasted_character(field: FieldContext) -> ValueCheck | None:
    """Text from a PDF has a ligature such as “ﬁ”, a symbol of one font only, or an accent beside its letter.

    A search for the word misses it, and the symbol shows as a box.
    """
    problem = f"{field.label} has odd characters from pasted text"
    return None if is_transcript(field) else _reporting(leftovers.pasted_character, problem, "retype that spot")


@_damage_rule(
    "mixed-alphabets",
    "warning",
    fails("dc.subject", "Истoрия", "История"),
    passes("dc.title", "PDF-файлы и витамин C"),
    sees_plain_text=False,
    kinds=[*_WORDED, "text"],
)
def mixed_alphabets(field: FieldContext) -> ValueCheck | None:
    """A Cyrillic word has a Latin letter that looks the same, or a Latin word has a Cyrillic one.

    Nobody can see the difference, but no search finds the word.
    """
    problem = f"{field.label} mixes two alphabets in a word"
    return None if is_transcript(field) else _reporting(leftovers.mixed_word, problem, "retype that word")


@_damage_rule(
    "broken-words",
    "note",
    fails(_ABSTRACT, "It follows the migra- tion of herons."),
    fails(_ABSTRACT, "We counted herons.They were few."),
    fails(_ABSTRACT, "The di erence is signi cant."),
    passes(_ABSTRACT, "Both pre- and post-war mills use Node.js today."),
    kinds=["title", "prose"],
    aspect="tidying",
)
def broken_words(field: FieldContext) -> ValueCheck | None:
    """A word is broken at a hyphen or has lost its “fi”, or two sentences run together, as when pasted from a PDF.

    A search misses such words. There is no fix, since only a reader can tell whether the hyphen belongs.
    """
    problem = f"{field.label} has words broken or run together"
    return None if is_transcript(field) else _reporting(leftovers.broken_word, problem, "read it through and mend it")


@_damage_rule(
    "broken-lines",
    "note",
    fails(
        _ABSTRACT,
        "This study follows the towns of the\nvalley from the day when the first\nmill was built to the day when the\n"
        "last one closed.",
        "This study follows the towns of the valley from the day when the first mill was built to the day when the "
        "last one closed.",
    ),
    passes(_ABSTRACT, "It finds two causes of the change:\n- cheap rent\n- good roads"),
    kinds=["prose"],
    aspect="tidying",
)
def broken_lines(field: FieldContext) -> ValueCheck | None:
    """An abstract or description still has the line breaks of the page that it was copied from.

    Repositories show it with a ragged edge. A profile that switches on `hard-returns` gets that stricter rule instead.
    """
    stricter = field.profile.rule("hard-returns", field.name)
    is_abstract = field.profile.meaning(field.name) in (_ABSTRACT, "dc.description")
    if not is_abstract or (stricter and stricter.severity != "off"):
        return None
    problem = f"{field.label} has line breaks in mid-sentence"

    def check(text: str) -> Problem | None:
        if not prose.is_hard_wrapped(text) or (joined := prose.without_hard_returns(text)) == text:
            return None
        # A description may quote verse or an inscription, line by line.
        fix = suggested(joined) if field.profile.meaning(field.name) == _ABSTRACT else None
        return Problem(problem, "join the lines, and leave a blank one between paragraphs", fix)

    return check


@_damage_rule(
    "accent-as-apostrophe",
    "note",
    fails("dc.title", "A weaver´s daybook", "A weaver's daybook"),
    passes("dc.title", "A weaver’s café"),
    kinds=_WORDED,
    sees_plain_text=False,
    aspect="tidying",
)
def accent_as_apostrophe(field: FieldContext) -> ValueCheck | None:
    """An acute or grave accent is typed in place of an apostrophe. Searching and sorting treat it differently."""
    problem = f"{field.label} has an accent without a letter"
    return None if is_transcript(field) else _reporting(leftovers.accent_as_apostrophe, problem, "retype that word")


@_damage_rule(
    "stray-punctuation",
    "note",
    fails("dc.publisher", "Quay Press,", "Quay Press"),
    fails("dc.title", "Oars , nets and ropes", "Oars, nets and ropes"),
    fails("dc.title", "Oars,, nets and ropes"),
    passes("dc.subject", "Lind, Ada, 1950-"),
    passes("dc.title", "Waiting for the ferry..."),
    kinds=["title", "prose", "organization", "subject"],
    aspect="tidying",
)
def stray_punctuation(field: FieldContext) -> ValueCheck | None:
    """A comma or the like is doubled, follows a space, or is left over at the start or the end of a value.

    A mark left at the end often comes from a catalogue record, or shows that a part of the value is missing. In a
    text of over 600 characters, only the two ends are looked at.
    """
    if is_transcript(field):
        return None
    kind, house_style = field.spec.kind, field.profile.rule("closing-punctuation", field.name)
    minds_end = kind == "prose" or not house_style or house_style.severity == "off"

    def find(text: str) -> Leftover | None:
        return punctuation.stray_punctuation(text, kind, minds_end)

    return _reporting(find, f"{field.label} has stray punctuation", "correct that spot")


@habit_rule(
    "quoted-value",
    "warning",
    fails("dc.subject", '"Herons"', "Herons"),
    passes("dc.title", '"We walked to the mill"'),
    kinds=[*_WORDED, "text"],
    aspect="tidying",
)
def quoted_value(field: FieldContext, survey: Survey) -> Habit | None:
    """A whole value stands in quotation marks, as happens when a CSV file is saved twice over.

    It then sorts under the mark. A title or a description may be a quotation, so it counts only if nearly all the
    column's values are like it.
    """
    texts = survey.field(field.name).counts
    quoted = sum(map(punctuation.is_quoted, texts))
    is_throughout = quoted >= max(_FEWEST_QUOTED, _NEARLY_ALL * len(texts))
    is_never_quotation = (
        field.is_kind("name", "organization", "subject") or field.profile.meaning(field.name) == _ABSTRACT
    )
    # An unknown column of inscriptions or captions is rightly quoted throughout.
    is_known = field.spec.kind != "text" or field.profile.knows(field.name)
    if not (quoted and is_known and (is_throughout or is_never_quotation)):
        return None
    found = Problem(f"{field.label} stands in quotation marks", "remove them, unless it is a quotation")

    def check(text: str, _: RecordGroup) -> Problem | None:
        if not punctuation.is_quoted(text):
            return None
        fix = None if field.spec.kind == "prose" else suggested(text[1:-1].strip())
        return found._replace(fix=fix, at_most="note")

    return Habit(column=found if is_throughout else None, value=check)


@_damage_rule(
    "unpaired-mark",
    "note",
    fails("dc.subject", "Herons (Birds"),
    fails("dc.title", '"We walked to the mill: memories of weavers'),
    passes(_ABSTRACT, "It asks 1) who built it, and b) why."),
    passes("dc.description", 'Print, 8" wide'),
    kinds=["title", "prose", "organization", "subject"],
)
def unpaired_mark(field: FieldContext) -> ValueCheck | None:
    """A bracket or a quotation mark is opened and never closed, or closed and never opened.

    Part of the value may be lost, or it was split in the wrong place. Texts of over 600 characters are not read.
    """
    problem = f"{field.label} has an unpaired bracket or quote"
    return (
        None if is_transcript(field) else _reporting(punctuation.unpaired_mark, problem, "see whether a part is lost")
    )


@_damage_rule(
    "doubled-word",
    "note",
    fails("dc.title", "A history of the the mills"),
    passes("dc.title", "What Walla Walla had had"),
    kinds=["title", "prose"],
    aspect="tidying",
)
def doubled_word(field: FieldContext) -> ValueCheck | None:
    """A small word such as “the” is typed twice, in a title or in a text of up to 600 characters."""
    problem = f"{field.label} has a word twice in a row"
    return None if is_transcript(field) else _reporting(punctuation.doubled_word, problem, "remove one")
