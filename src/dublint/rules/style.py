"""House style for titles, names and prose. A profile switches on those that its guidelines have."""

import re
from functools import partial

from dublint.model import Record
from dublint.rules.rule import (
    FieldContext,
    Problem,
    RecordCheck,
    RecordContext,
    ValueCheck,
    fails,
    passes,
    record_rule,
    rewriting,
    safe,
    suggested,
    value_rule,
)
from dublint.values import languages, prose, titles
from dublint.values.identifiers import is_uri
from dublint.values.names import has_apa_year

_ABSTRACT = "dc.description.abstract"
_CONTENTS = "dc.description.tableofcontents"
_MINOR_WORDS = {"of", "and", "in", "for", "the", "to", "on", "as", "a", "an", "with", "at", "by", "or", "de", "from",
                "across", "through", "about", "into", "between", "without"}  # fmt: skip
# The numbers in “Microsoft 365” and “JPEG 2000 viewer” belong to the names.
_VERSION = re.compile(
    r"[\s(](?:v\.?\s?|version\s)?(?!365\b)\d+(?:\.[\dx]+)*(?:-\d{4})?\+?(?![\w-]|\s(?:player|viewer|reader|decoder))"
    r"|[a-z]\d+\.\d|\s(?:XI|CS\d)\b",
    re.I,
)
_style_rule = partial(value_rule, opt_in=True)


@_style_rule(
    "subtitle-spacing",
    "warning",
    fails("dc.title", "Mill towns: a short history", "Mill towns : a short history"),
    passes("dc.title", "Mentoring 1:1 with an Nd:YAG laser at 10:30"),
    kinds=["title"],
    cleans=True,
)
def subtitle_spacing(field: FieldContext) -> ValueCheck:
    """A subtitle does not follow a space, a colon and a space. Times, ratios and addresses are not subtitles."""
    problem = f'{field.label} does not have " : " before its subtitle'
    return rewriting(titles.with_spaced_colons, problem, safe, "put a space on each side of the colon")


@_style_rule(
    "sentence-case",
    "warning",
    fails("dc.title", "A HISTORY OF THE MILL TOWNS"),
    fails("dc.title", "A History Of The Mill Towns"),
    fails("dc.title", "mill towns of the north"),
    passes("dc.title", "NASA and the New Bedford Working Capital Network"),
    kinds=["title"],
    conclusive=False,
)
def sentence_case(field: FieldContext) -> ValueCheck:
    """A title is plainly not in sentence case.

    Proper names can't be known, so only strong evidence counts, and there is no fix. In a value of several lines,
    each line is a title.
    """

    def check(text: str) -> Problem | None:
        for line in re.split(r"[\r\n]+(?=\S)| -- ", text) if field.spec.kind == "prose" else [text]:
            if fault := titles.capitals_fault(line):
                advice = f"{fault}; capitalise the first word, proper names and acronyms only"
                return Problem(f"{field.label} is not in sentence case", advice)
        return None

    return check


@_style_rule(
    "subtitle-case",
    "warning",
    fails("dc.title", "Mill towns : The short history"),
    passes("dc.title", "Mill towns : New Bedford since 1900"),
    kinds=["title"],
    conclusive=False,
)
def subtitle_case(field: FieldContext) -> ValueCheck:
    """A subtitle starts with a capitalised article."""

    def check(text: str) -> Problem | None:
        article = titles.capitalised_subtitle_article(text)
        if not article or text.isupper():
            return None
        advice = f"write “{article.lower()}”, unless it begins a proper name"
        return Problem(f"{field.label} has a subtitle that starts with a capital", advice)

    return check


@_style_rule(
    "closing-punctuation",
    "warning",
    fails("dc.title", "Lighthouses of the coast.", "Lighthouses of the coast"),
    passes("dc.title", "History of the Acme Dye Co."),
    passes("dc.title", "Who owns the river?"),
    passes("dc.contributor.author", "Lind, Ada K."),
    kinds=["title", "name", "organization", "subject"],
    conclusive=False,
)
def closing_punctuation(field: FieldContext) -> ValueCheck:
    """A title, name or subject ends with a full stop, comma, colon or semicolon.

    Initials and abbreviations keep their full stop. The fix is only suggested, since the item may have the mark.
    """
    advice = "remove it, unless the item itself has it"
    return rewriting(titles.without_closing_punctuation, f"{field.label} ends with punctuation", suggested, advice)


@record_rule(
    "initial-article",
    "warning",
    fails("dc.title", "The flood at San Marcial", "Flood at San Marcial"),
    fails("dc.title", "La acequia madre", "Acequia madre", beside={"dc.language": "Spanish"}),
    passes("dc.title", "Los Alamos from the air", beside={"dc.language": "Spanish"}),
    passes("dc.title", "Die casting in Ohio"),
    opt_in=True,
)
def initial_article(field: FieldContext) -> RecordCheck | None:
    """A title starts with an article of English or of the record's language. Place names such as El Paso keep it."""
    # A page's title follows its object's.
    if not field.is_kind("title") or field.is_page:
        return None

    def check(record: Record, _: RecordContext) -> list[Problem]:
        named = [text.rstrip("; ") for name in record.fields if ".language" in name for text in record.texts(name)]
        codes = [tag[:2] for text in named if (tag := languages.bcp47(text))]
        return [
            Problem(f"{field.label} starts with an article", "leave the article out", suggested(shorter), position)
            for position, value in enumerate(record.fields[field.name])
            if (shorter := titles.without_initial_article(value.text, codes)) != value.text
        ]

    return check


@_style_rule(
    "capitalised",
    "warning",
    fails("dc.publisher", "Graphic design"),
    passes("dc.publisher", "Teaching English as a Foreign Language"),
    kinds=["name", "organization"],
    conclusive=False,
)
def capitalised(field: FieldContext) -> ValueCheck:
    """A proper name has a main word that starts with a small letter."""
    found = Problem(f"{field.label} is not capitalised", "it is a proper name, so start each main word with a capital")

    def check(text: str) -> Problem | None:
        words = enumerate(text.split())
        main = [word for at, word in words if word[0].isalpha() and (at == 0 or word not in _MINOR_WORDS)]
        return found if any(word.islower() for word in main) else None

    return check


@_style_rule(
    "lower-case",
    "warning",
    fails("dc.format.medium", "Ink on Paper"),
    passes("dc.format.medium", "ink on paper, 12 x 14 cm."),
    kinds=["text"],
    conclusive=False,
)
def lower_case(field: FieldContext) -> ValueCheck:
    """A value that should be in lower case has capitals."""
    found = Problem(f"{field.label} is not in lower case", "write it in small letters, except for proper names")
    return lambda text: None if text == text.lower() or is_uri(text) else found


@_style_rule(
    "bullet-symbols",
    "warning",
    fails(_ABSTRACT, "Two causes:\n• rent\n• roads", "Two causes:\n- rent\n- roads"),
    passes(_ABSTRACT, "Rent • roads • rail"),
    kinds=["prose"],
    cleans=True,
)
def bullet_symbols(field: FieldContext) -> ValueCheck:
    """A line starts with a bullet symbol, and not with a hyphen and a space."""
    advice = "start each point with a hyphen and a space"
    return rewriting(prose.with_hyphen_bullets, f"{field.label} has bullet symbols", safe, advice)


@_style_rule(
    "hard-returns",
    "warning",
    fails(
        _ABSTRACT,
        "This study follows the towns\nof the valley.\n\nIt ends.",
        "This study follows the towns of the valley.\n\nIt ends.",
    ),
    passes(_ABSTRACT, "It finds two causes of the change:\n- cheap rent\n- good roads"),
    kinds=["prose"],
    conclusive=False,
)
def hard_returns(field: FieldContext) -> ValueCheck:
    """Lines break in mid-sentence, as text pasted from a PDF does. Blank lines and list items keep their breaks."""
    problem = f"{field.label} has line breaks in mid-sentence"
    return rewriting(
        prose.without_hard_returns, problem, suggested, "join the lines, and leave a blank one between paragraphs"
    )


@_style_rule(
    "page-numbers",
    "warning",
    fails(_CONTENTS, "The beginning ..... 1\nThe end ..... 52", "The beginning\nThe end"),
    passes(_CONTENTS, "Chapter 1\nChapter 2\nThe flood of 1936"),
    conclusive=False,
)
def page_numbers(field: FieldContext) -> ValueCheck | None:
    """A table of contents has page numbers."""
    if not field.asked_for and field.profile.meaning(field.name) != _CONTENTS:
        return None
    return rewriting(prose.without_page_numbers, f"{field.label} has page numbers", suggested, "remove them")


@_style_rule(
    "apa-citation",
    "warning",
    fails("dc.identifier.citation", "Lind, Ada. Mill towns. Boston, Quay Press"),
    passes("dc.identifier.citation", "Lind, A. (1983). Mill towns. Boston: Quay Press."),
    conclusive=False,
)
def apa_citation(field: FieldContext) -> ValueCheck | None:
    """A citation has no `(year)` or `(n.d.)`, so it is not in APA style."""
    if not field.asked_for and field.profile.meaning(field.name) != "dc.identifier.citation":
        return None
    found = Problem(f"{field.label} is not in APA style", "write it like “Lind, A. (1983). Mill towns.”")
    return lambda text: None if has_apa_year(text) else found


@_style_rule(
    "software-version",
    "warning",
    fails("dc.relation.requires", "Adobe Acrobat Reader 9.0"),
    passes("dc.relation.requires", "MP3 player||7-Zip"),
    conclusive=False,
)
def software_version(field: FieldContext) -> ValueCheck | None:
    """The name of a program includes its version."""
    if not field.asked_for and field.profile.meaning(field.name) != "dc.relation.requires":
        return None
    found = Problem(f"{field.label} names a version", "give only the program's name")
    return lambda text: found if _VERSION.search(text) else None
