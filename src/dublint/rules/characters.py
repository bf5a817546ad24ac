"""White space, invisible characters, mojibake and markup."""

import re
from functools import partial
from itertools import pairwise, starmap

from dublint.rules.rule import FieldContext, Problem, ValueCheck, fails, passes, rewriting, safe, suggested, value_rule
from dublint.values import lists
from dublint.values import text as characters

_character_rule = partial(value_rule, sees_plain_text=False)
_stray_character_rule = partial(_character_rule, cleans=True, safe_in="any field", aspect="tidying")


@_stray_character_rule(
    "white-space",
    "warning",
    fails("dc.title", " Mill  towns ", "Mill towns"),
    fails("dc.description", "The mill years.     The flood.", "The mill years. The flood."),
    passes("dc.title", "Pourquoi\u00a0? Un essai"),
    passes("dc.description", "Two causes:\n  - rent\n  - roads"),
    conclusive=False,
)
def white_space(field: FieldContext) -> ValueCheck:
    """A value starts or ends with white space, or has doubled spaces.

    Such values sort and facet apart from their twins. A value of several lines keeps its inner spacing, and so does a
    long transcript in which runs of spaces stand for line breaks. Closing a wide gap is only suggested, since
    it may mark a paragraph. No-break spaces inside text are left alone.
    """

    def check(text: str) -> Problem | None:
        tidy = characters.tidy_spaces(text)
        if tidy == text:
            closed = characters.without_gaps(text)
            advice = "close the gap, unless it marks a new paragraph or another value"
            return None if closed == text else Problem(f"{field.label} has extra spaces", advice, suggested(closed))
        if not tidy:
            return Problem(f"{field.label} has extra spaces", "it holds nothing else, so clear it", safe())
        where = "doubled spaces" if tidy not in text else "spaces at its start or end"
        return Problem(f"{field.label} has extra spaces", f"remove the {where}", safe(tidy))

    return check


@_character_rule(
    "garbled-text",
    "warning",
    fails("dc.title", "BogotÃ¡", "Bogotá"),
    fails("dc.title", "M√ºnster", "Münster"),
    passes("dc.title", "CAFÉ® MENU"),
)
def garbled_text(field: FieldContext) -> ValueCheck:
    """Text was decoded with the wrong character encoding at some point (mojibake).

    The repair is only suggested, because rare sound text looks the same. Where letters were lost for good, there is
    no repair.
    """

    def check(text: str) -> Problem | None:
        mended = characters.ungarbled(text)
        if mended == text:
            return None
        problem = f"{field.label} has characters garbled by a wrong encoding"
        if mended.count("\ufffd") != text.count("\ufffd"):
            return Problem(problem, "some letters were lost, so retype them from the original")
        return Problem(problem, "restore the letters that were meant", suggested(mended))

    return check


@_stray_character_rule(
    "invisible-character",
    "warning",
    fails("dc.title", "cata\u00adlogue", "catalogue"),
    fails("dc.title", "Flood\u0003map", "Flood map"),
    fails("dc.description", "First line_x000D_\nSecond line", "First line\nSecond line"),
    fails("dc.description", "The \u000crst mill"),
    fails("dc.title", "Letters, 1840\u00ad1842"),
    passes("dc.title", "کتاب\u200cخانه"),
    conclusive=False,
)
def invisible_character(field: FieldContext) -> ValueCheck:
    """A value holds a control character, a soft hyphen, a zero-width space or a spreadsheet's `_x000D_`.

    They break searching, and control characters break XML. A soft hyphen is dropped only between letters, since
    elsewhere it may stand for a dash. A code that PDFs use for a ligature gets no fix.
    Joiners belong to the spelling of some languages and are left alone.
    """

    def check(text: str) -> Problem | None:
        if not characters.has_invisibles(text):
            return None
        cleaned = characters.drop_invisibles(text)
        problem, found = f"{field.label} has an invisible character", characters.name_invisible(text)
        if cleaned == text:
            return Problem(problem, f"it holds {found}, so retype that spot as it should read")
        if characters.may_hide_letters(text):
            return Problem(
                problem, f"it holds {found}, perhaps for a hyphen or letters such as fi, so retype that word"
            )
        cleaned = characters.tidy_spaces(cleaned)
        return Problem(problem, f"remove {found}", safe(cleaned) if cleaned else safe())

    return check


@_stray_character_rule(
    "unicode-form", "warning", fails("dc.title", "Cafe\u0301", "Caf\u00e9"), passes("dc.title", "Caf\u00e9")
)
def unicode_form(field: FieldContext) -> ValueCheck:
    """An accent is stored apart from its letter (the text is not in Unicode NFC).

    It looks the same, but searches and comparisons miss it.
    """
    problem = f"{field.label} has accents stored apart from their letters"
    return rewriting(characters.composed, problem, safe, "store it in Unicode's composed form (NFC)")


@_character_rule("lost-character", "warning", fails("dc.title", "Pe\ufffda papers"), passes("dc.title", "Peña papers"))
def lost_character(field: FieldContext) -> ValueCheck:
    """A value holds the replacement character U+FFFD, which marks a letter that was lost.

    Nothing in the file says which letter it was. The mark is never deleted, since it is the only evidence.
    """
    lost = Problem(f"{field.label} has lost a character (shown as \ufffd)", "retype it from the original")
    return lambda text: lost if "\ufffd" in text else None


@_character_rule(
    "html-markup",
    "warning",
    fails("dc.title", "Rope &amp; twine", "Rope & twine"),
    fails("dc.description", "<p>A map of <i>Nova Albion</i></p>", "A map of Nova Albion"),
    fails("dc.subject", "Stoves<br>Chimneys", "Stoves||Chimneys"),
    fails("dc.title", "10<sup>3</sup> looms"),
    passes("dc.description", "Holds for p<0.05 and n>30; see R&D at <http://example.org>."),
)
def html_markup(field: FieldContext) -> ValueCheck | None:
    """A value holds HTML tags or entities.

    Repositories and harvesters show them as typed. A link's address is kept in the suggested text. Superscripts,
    subscripts and images get no suggestion, because plain text would lose their meaning.
    """
    if field.spec.kind == "sici":
        return None

    def check(text: str) -> Problem | None:
        if not characters.has_markup(text):
            return None
        plain = characters.without_markup(text)
        if field.spec.kind == "title" and not all(starmap(characters.runs_on, pairwise(plain))):
            plain = []
        if plain and field.spec.kind not in ("subject", "name"):
            plain = [("\n\n" if "\n" in text else " ").join(plain)]
        return Problem(f"{field.label} holds HTML", "write it as plain text", suggested(*plain) if plain else None)

    return check


@_character_rule(
    "single-pipe",
    "warning",
    fails("dc.subject", "Boats|Nets", "Boats||Nets"),
    passes("dc.title", "Tides | Mareas"),
    passes("dc.description", "Estimates P(A|B)"),
)
def single_pipe(field: FieldContext) -> ValueCheck | None:
    """A subject, name or identifier holds one `|` where `||` was probably meant.

    Titles and prose are never split.
    """
    listed = ("subject", "name", "identifier", "uri", "handle", "doi", "orcid", "isbn", "issn", "ismn")
    if not (field.is_kind(*listed) or "language" in field.spec.kind or field.spec.terms):
        return None

    def check(text: str) -> Problem | None:
        if "|" not in text or text in field.spec.terms or re.search(r"\([^()|]*\|[^()]*\)|\?\S*\|(?!http)", text):
            return None
        pieces = [piece.strip() for piece in text.split("|") if piece.strip()]
        problem = f"{field.label} has a single | between values"
        return Problem(problem, "make each one a value of its own", suggested(*pieces) if pieces else None)

    return check


@value_rule(
    "line-break",
    "warning",
    fails("dc.title", "Mill\ttowns", "Mill towns"),
    fails("dc.title", "Mill towns of\nthe valley", "Mill towns of the valley"),
    fails("dc.title", "Mill towns\nA short history"),
    passes("dc.description", "Mill towns\nThe valley"),
    kinds=["title", "name", "organization", "subject"],
    conclusive=False,
    cleans=True,
    aspect="tidying",
)
def line_break(field: FieldContext) -> ValueCheck:
    """A title, name or subject holds a line break or a tab.

    It may stand between two values, or before a subtitle, so there is a fix only where the words plainly run on. That
    fix is safe for a tab, and suggested for a line break.
    """

    def check(text: str) -> Problem | None:
        if "\n" not in text and "\t" not in text and "\r" not in text:
            return None
        if field.spec.kind == "subject" and field.spec.repeatable and lists.keywords_on_lines(text):
            return None  # `keywords-on-lines` says more
        joined = re.sub(r"[ \t\r\n]+", " ", text).strip(" ")
        problem, lines = f"{field.label} has a line break or tab", re.split(r"[\t\r\n]\s*", text.strip())
        # Keywords in small letters look just like a phrase that runs on.
        is_list = field.spec.kind == "subject" and any(line[:1].islower() for line in lines[:1]) and len(lines) > 1
        if is_list or not all(starmap(characters.runs_on, pairwise(lines))):
            parts = "with a colon before any subtitle" if field.spec.kind == "title" else "or as several values"
            return Problem(problem, f"write it on one line, {parts}")
        fix = suggested(joined) if "\n" in text or "\r" in text else safe(joined)
        return Problem(problem, "write it on one line", fix if joined else None)

    return check
