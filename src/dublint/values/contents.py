"""What a value is, whichever field it stands in: a date, an address, an extent, a statement or a label."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from dublint.values import media
from dublint.values.date_spellings import read_date
from dublint.values.dates import is_w3cdtf
from dublint.values.identifiers import is_doi, labelled_kind, standard_number
from dublint.values.item_types import type_kind
from dublint.values.keys import folded
from dublint.values.names import endings, word_keys
from dublint.values.rights import is_rights_uri
from dublint.values.word_lists import words

LABELS = (
    "title", "abstract", "description", "keywords", "publisher", "author", "advisor", "date", "citation", "source",
    "type", "language", "rights", "funding",
)  # fmt: skip
_WHOLE_VALUES = ("genres", "languages", "rights", "funding", "embargo", "notes", "journals")
_TELLING_LETTERS = 4  # at the start of a value or the end of a label, by which most values are ruled out
_LONGEST_DATE = 32
_LONGEST_EXTENT = 90
_LONGEST_TERM = 40
_LONGEST_LABEL = 26
_LONGEST_NOTE = 200
_LONGEST_STATEMENT = 450
_FEWEST_WORDS_IN_A_SENTENCE = 15
_MOST_WORDS_IN_A_DEPARTMENT = 6

_TELLING_MARK = re.compile(r"[0-9/@©;]")
_YEAR = re.compile(r"(?:1[5-9]\d\d|20[0-3]\d)\.?")
_PERIOD = re.compile(r"(?:1[5-9]|20)\d\d ?[-–/] ?(?:1[5-9]|20)\d\d|(?:1[5-9]|20)\d0'?s|\d\d(?:st|th) century")
HAS_YEAR = re.compile(r"(?<!\d)(?:1[5-9]|20)\d\d(?!\d)")
_NUMERIC_DAY = re.compile(r"[0-3]?\d([./-])[0-3]?\d\1(?:1[5-9]|20)\d\d")
_WEB_ADDRESS = re.compile(r"(?:https?://|www\.)\S+\.\S+", re.I)
_HANDLE = re.compile(r"hdl:\S+/\S+|https?://(?:hdl\.handle\.net|\S+/handle)/\S+/\S+", re.I)
_STANDARD_NUMBER = re.compile(r"97[89](?:-?\d){10}|\d{1,5}-\d{1,7}-\d{1,7}-[\dX]|\d{4}-\d{3}[\dX]")
_YEAR_RANGE = re.compile(r"[12]\d{3}-[12]\d{3}")
_EMAIL = re.compile(r"(?<![\w.+-])[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63}){0,4}\.[a-z]{2,10}\b")
_TELEPHONE = re.compile(
    r"(?:\b(?:tel|tlf|telephone|phone|fax)\b\.?:? ?[+(]?|(?<!\S)\+)\d(?:[ ().-]{0,2}\d){7,13}"
    r"|\(\d{3}\) ?\d{3}-\d{4}\b",
    re.I,
)
_STREET = re.compile(
    r", \d{1,5} (?:[A-Z][\w.]* ){1,3}(?:Street|St\.|Avenue|Ave\b|Road|Rd\b|Boulevard|Blvd|Lane|Drive)"
    r"|\bP\.? ?O\.? Box \d|\bPost(?:fach|boks|bus) \d"
)
_SHORT_TERM = re.compile(r"[^\W\d][\w'’-]*(?: [^\W\d][\w'’-]*){0,3}")
_CLOCK = re.compile(r"\b0?\d:[0-5]\d:[0-5]\d\b")
# A shelf mark or a decade, a page of several, a gauge of film, and “2 in colour”.
_NO_MEASURE = re.compile(r"\d+ ?[a-z]$|\d+ of \d|(?:8|16|35|70) ?mm\b|\d+ in [a-z]", re.I)
_SENTENCE_BREAK = re.compile(r"(?<=[a-z\d]{3}[.?!]) +(?=[A-Z])")
_ABOUT_RIGHTS = re.compile(
    r"right|licen[cs]|permi|commons|reserv|©|\bcc\b|derecho|direito|droit|recht|diritt|прав", re.I
)
_JOURNAL = re.compile(r"(?:[A-Z]\w+ ){0,3}Journal (?:of|for|on) (?:the )?[A-Z]|.+ Journal$")
_NUMBER_OR_WORD = re.compile(r"\d+|[^\W\d_]+(?:'s)?")
_ROMAN = re.compile(r"[ivxl]+")
_COPYRIGHT = re.compile(
    r"(?:copyright:? ?)?©|(?:copyright:? (?:\(c\) ?)?|\(c\) ?)\d{4}\b|cc[ -]by(?:[ -](?:nc|nd|sa|\d\.\d))*$"
)
_CLOSING_COPYRIGHT = re.compile(r"[.?!]\s*\(?(?:Copyright )?(?:©|\(C\) ?\d{4})|\w\. All rights reserved\.$")
_VOLUME_AND_PAGES = re.compile(
    r"\b\d{1,4} ?\(\d{1,3}(?:[-–/]\d{1,3})?\) ?[:,] ?(?:pp?\. ?)?\d{1,5} ?[-–] ?\d"
    r"|\b(?:vol|v|volume|no|n|núm|nr)\b\.? ?\d{1,4}\b.{0,40}?\b(?:pp?|s|págs?)\. ?\d{1,5} ?[-–] ?\d",
    re.I,
)
_AUTHOR_AND_YEAR = re.compile(r"[^\W\d][^,.:()]{1,30}, [A-Z]\.[^():]{0,150}\((?:19|20)\d\d[a-z]?\)[.,:]? [^\sa-z]")
_LABELLED = re.compile(
    r"[\[*]{0,2}([^\W\d][^:\n\]*]{1,25}?)(?:\*{0,2} ?[:\uff1a]\*{0,2}|\]|\.? [-–—]|\.? *\r?\n)\s*(?=\S)"
)


class Labelled(NamedTuple):
    """A value that starts with the name of a field."""

    label: str  # as it is written
    names: str  # one of `LABELS`
    rest: str


def opens_with(text: str, key: str) -> bool:
    """Whether a text of a few lines at most begins with one of the phrases that statements.toml has under this key."""
    return len(text) <= _LONGEST_STATEMENT and folded(text[:_LONGEST_EXTENT]).startswith(endings("statements", key))


def is_date(text: str) -> bool:
    """Whether it is a day or a month of some year, in any spelling, and nothing else."""
    if len(text) > _LONGEST_DATE or not HAS_YEAR.search(text):
        return False
    if re.fullmatch(r"[\d\s./-]+", text):  # 2003-04 is as likely a school year, or a number in a series
        return (len(text) == 10 and is_w3cdtf(text)) or _NUMERIC_DAY.fullmatch(text) is not None
    if is_w3cdtf(text):
        return True
    reading = read_date(text)
    return re.fullmatch(r"\d{4}-\d\d(?:-\d\d)?", reading.exact or reading.marked or "") is not None


def is_year(text: str) -> bool:
    """Whether it is a year of the age of print, and nothing else."""
    return len(text) <= 5 and _YEAR.fullmatch(text) is not None


def is_period(text: str) -> bool:
    """Whether it is a year, a span of years, a decade or a century, and nothing else."""
    return is_year(text) or _PERIOD.fullmatch(text) is not None


def is_web_address(text: str) -> bool:
    """Whether it is a web address, and nothing else."""
    return _WEB_ADDRESS.fullmatch(text) is not None


def is_work_identifier(text: str) -> bool:
    """Whether it is a DOI, a Handle, an ISBN or an ISSN, and nothing else."""
    if len(text) > _LONGEST_STATEMENT or text[-1:].isspace():
        return False
    if kind := labelled_kind(text):
        return len(text) < _LONGEST_TERM and standard_number(kind, text) != "shape"
    if _STANDARD_NUMBER.fullmatch(text) and not _YEAR_RANGE.fullmatch(text):
        return standard_number("issn" if len(text) == 9 else "isbn", text) == "valid"
    return "/" in text and (is_doi(text) or _HANDLE.fullmatch(text) is not None)


def has_email_address(text: str) -> bool:
    """Whether there is an e-mail address anywhere in it."""
    at = text.find("@")
    return at > 0 and _EMAIL.search(text, max(at - 64, 0), at + 200) is not None


def is_contact(text: str) -> bool:
    """Whether it is an e-mail address or a telephone number, and nothing else."""
    return len(text) <= _LONGEST_EXTENT and bool(("@" in text and _EMAIL.fullmatch(text)) or _TELEPHONE.fullmatch(text))


def has_contact(text: str) -> bool:
    """Whether a short text has an e-mail address, a telephone number or a street address in it."""
    return len(text) <= _LONGEST_STATEMENT and bool(
        has_email_address(text) or _TELEPHONE.search(text) or _STREET.search(text)
    )


def is_extent(text: str) -> bool:
    """Whether it says only how long or large something is: “47 minutes”, “xii, 234 p. : ill. ; 28 cm”."""
    if len(text) > _LONGEST_EXTENT or not re.search(r"\d", text) or _NO_MEASURE.match(text):
        return False
    tokens = _NUMBER_OR_WORD.findall(_CLOCK.sub("1 min", folded(text)).replace('"', " in ").replace("×", " x "))
    units, fillers = word_keys("statements", "units"), word_keys("statements", "extent-fillers")
    if not all(one.isdigit() or one in units or one in fillers or _ROMAN.fullmatch(one) for one in tokens):
        return False
    # “1920's” and “1915 in color” measure nothing.
    measures = ((number, unit) for number, unit in pairwise(tokens) if number.isdigit() and unit in units)
    return any(not is_year(number) or len(unit) > 2 for number, unit in measures)


def is_rights_statement(text: str) -> bool:
    """Whether it is a copyright notice, a licence or a licence's address, with no sentence about anything else."""
    if len(text) > _LONGEST_STATEMENT:
        return False
    if not (_COPYRIGHT.match(text[:40].lower()) or opens_with(text, "rights")):
        return is_rights_uri(text)
    is_quoted = not words("statements", "inscriptions").isdisjoint(_NUMBER_OR_WORD.findall(text.lower()))
    return not is_quoted and all(map(_ABOUT_RIGHTS.search, _SENTENCE_BREAK.split(text)[1:]))


def is_funding_note(text: str) -> bool:
    """Whether it is one sentence that says who paid for the work, and not “Funded by the town, the mill was built”."""
    return (
        opens_with(text, "funding")
        and not _SENTENCE_BREAK.search(text)
        and not re.search(r", (?:the|this|it|we) [a-z]", text)
    )


def is_embargo_note(text: str) -> bool:
    """Whether it says until when the item is closed."""
    return len(text) <= _LONGEST_EXTENT and opens_with(text, "embargo")


def is_catalogue_note(text: str) -> bool:
    """Whether it is a cataloguer's standard note, such as “Includes bibliographical references”."""
    return len(text) <= _LONGEST_NOTE and opens_with(text, "notes")


def is_journal_title(text: str) -> bool:
    """Whether it has the words and the capitals of a journal's title, and not those of the firm that issues it."""
    if " " not in text or len(text) > _LONGEST_NOTE or re.search(r"--|\b(?:Inc|Ltd|LLC|Press|Co|Company)\b", text):
        return False
    if "Journal" in text:
        return _JOURNAL.match(text) is not None
    return opens_with(text, "journals") and text.rpartition(" ")[2].istitle()


def is_status(text: str) -> bool:
    """Whether it only says that the item was reviewed or published, or which version it is."""
    return len(text) <= _LONGEST_TERM and not re.search(r"[,;:(/\d]", text) and type_kind(text) == "status"


def is_department(text: str) -> bool:
    """Whether it is the name of a department or of a field of study, and not “Department of History staff, 1921”."""
    if len(text) > _LONGEST_EXTENT or re.search(r"[\d,:;]", text):
        return False
    if not opens_with(text, "departments"):
        return folded(text) in word_keys("statements", "fields-of-study")
    last = text.rpartition(" ")[2]
    return last.istitle() and last != "Building" if " of " in text else text.count(" ") < _MOST_WORDS_IN_A_DEPARTMENT


def ends_with_copyright(text: str) -> bool:
    """Whether a text goes on, after its last sentence, with a publisher's copyright notice."""
    end = text[-_LONGEST_NOTE:]
    if len(text) < _LONGEST_NOTE or ("©" not in end and "(C)" not in end and not end.endswith("reserved.")):
        return False
    return _CLOSING_COPYRIGHT.search(end) is not None and not is_rights_statement(text)


def is_citation(text: str) -> bool:
    """Whether it cites a publication, by its authors and year, or by its year, volume and pages."""
    if len(text) > _LONGEST_STATEMENT or not HAS_YEAR.search(text) or opens_with(text, "about-another"):
        return False
    return _AUTHOR_AND_YEAR.match(text) is not None or _VOLUME_AND_PAGES.search(text) is not None


def is_genre(text: str) -> bool:
    """Whether it names a type of document or a degree, such as “Master thesis”."""
    return len(text) <= _LONGEST_TERM and folded(text).rstrip(".") in word_keys("statements", "genres")


def is_language(text: str) -> bool:
    """Whether it is the name or the code of a widely used language."""
    return len(text) <= _LONGEST_LABEL and folded(text) in word_keys("statements", "languages")


def is_media_type(text: str) -> bool:
    """Whether it is a media type, such as application/pdf, or a common slip for one."""
    return "/" in text and text.islower() and (media.is_media_type(text) or bool(media.clear_media_type(text)))


def is_keyword_list(text: str) -> bool:
    """Whether it is three or more short terms with semicolons between them, and nothing else."""
    if text.count(";") < 2 or len(text) > _LONGEST_STATEMENT:
        return False
    return all(_SHORT_TERM.fullmatch(part.strip()) for part in text.rstrip(".").split(";"))


def has_second_abstract(text: str) -> bool:
    """Whether a long text starts afresh under the heading “Abstract”, as one with its English translation does."""
    third = len(text) // 3  # a translation is about as long as its original
    if third < _LONGEST_NOTE:
        return False
    for heading in ("Abstract", "ABSTRACT"):
        at = text.find(heading, third, 2 * third)
        if at > 0 and text[at - 5 : at].rstrip(" [")[-1:] in ".\n\r-_*/":
            return labelled(text[at:]) is not None
    return False


def is_sentence(text: str) -> bool:
    """Whether it runs on for longer than any term does, with no mark that would make it a heading or a list."""
    if text.count(" ") + 1 < _FEWEST_WORDS_IN_A_SENTENCE or re.search(r"--|::| > | / ", text):
        return False
    runs = [run.split() for run in re.split(r"[,;:()|]|\. | - ", text[:2000])]
    longest = max(runs, key=len)
    # The long names of bodies, laws and meetings have capitals throughout.
    is_a_name = 2 * sum(word.istitle() for word in longest) > len(longest)
    return len(longest) >= _FEWEST_WORDS_IN_A_SENTENCE - 3 and not is_a_name


@cache
def _labels() -> dict[str, str]:
    return {word: name for name in LABELS for word in word_keys("field_labels", name)}


@cache
def _abstract_heading() -> re.Pattern[str]:
    """Copied from a page, the heading may have nothing but a space after it."""
    headings = sorted(words("field_labels", "abstract"))
    return re.compile(rf"((?i:{'|'.join(map(re.escape, headings))}))\.?\s+(?=[^\W\d])")


def labelled(text: str) -> Labelled | None:
    """The label at a value's start, such as “Abstract:” or “[Keywords]”, with what follows it."""
    if _start(text) not in _label_starts() and not text.startswith(("[", "*")):
        return None
    match = _LABELLED.match(text)
    if match and (names := _labels().get(folded(match[1]).strip())):
        rest = text[match.end() :]
        # “Author - reader relations” has no label.
        runs_on = rest[0].islower() and ":" not in match[0] and "\n" not in match[0] and names != "keywords"
        return None if runs_on else Labelled(match[1].strip(), names, rest)
    match = _abstract_heading().match(text)
    # “Abstract Expressionism was …” and “Summary Report” begin with no label.
    if match and len(text) > _LONGEST_EXTENT:
        first, second, *_ = *text[match.end() : match.end() + 60].split(), "", ""
        # The first word of a sentence has one capital, and is no letter that names something: “Summary A and B”.
        starts_a_sentence = first.istitle() and second not in ("and", "is", "was") and not second.isupper()
        if starts_a_sentence and (match[1].isupper() or first.lower() in word_keys("phrases", "openers")):
            return Labelled(match[1], "abstract", text[match.end() :])
    return None


@cache
def _keyword_labels() -> tuple[str, ...]:
    """Of the labels, only those that can't end a clause as well, as “subjects” can."""
    labels = words("field_labels", "keywords") - words("field_labels", "ambiguous")
    return tuple(sorted(labels | set(map(folded, labels)), key=lambda label: (-len(label), label)))


def keywords_inside(text: str) -> str | None:
    """The keyword list that an abstract has in it, without its label."""
    labels, telling = _keyword_labels(), _keyword_endings()
    colon = text.find(":")
    while colon >= 0:
        before = text[max(colon - _LONGEST_LABEL, 0) : colon].rstrip(" *\u00a0")
        if (plain := before.lower())[-_TELLING_LETTERS:] in telling and plain.endswith(labels):
            length = len(next(filter(plain.endswith, labels)))
            lead = before[:-length].rstrip(" *")
            keywords = text[colon + 1 : colon + _LONGEST_STATEMENT].strip().partition("\n")[0].strip()
            # In “we searched with these keywords: …” the label is part of a sentence, and more sentences follow.
            is_last = before[-length:][:1].isupper() and not _SENTENCE_BREAK.search(keywords) and lead[-1:] != "("
            if not lead or lead[-1] in "\n\r.>" or is_last:
                return keywords or None
        colon = text.find(":", colon + 1)
    # Copied from a page, the label may be a heading with no colon.
    end = text.rfind("\n", -_LONGEST_STATEMENT)
    if end < 0:
        return None
    heading = text[max(end - _LONGEST_LABEL, 0) : end].strip().rpartition("\n")[2].lower()
    return text[end:].strip() or None if heading[-_TELLING_LETTERS:] in telling and heading in labels else None


@cache
def _keyword_endings() -> frozenset[str]:
    return frozenset(label[-_TELLING_LETTERS:] for label in _keyword_labels())


def label_and_address(text: str) -> tuple[str, str] | None:
    """The few words before a web address, and that address, if a value has nothing else."""
    at = text.find("http", 1, _LONGEST_EXTENT)
    if at < 0 or "/" in text[:at] or not is_web_address(text[at:]):
        return None
    return text[:at].rstrip(" :-–"), text[at:]


def could_be_misplaced(text: str) -> bool:
    """A quick test that rules out most keywords before the others here are tried."""
    return (
        _TELLING_MARK.search(text) is not None
        or text.count(" ") + 1 >= _FEWEST_WORDS_IN_A_SENTENCE
        or _start(text) in _statement_starts()
        or "Journal" in text
        or text.startswith(("CC", "www."))
    )


def _start(text: str) -> str:
    return text[:_TELLING_LETTERS].lower().replace("\u0307", "")  # Turkish İ leaves its dot behind


@cache
def _label_starts() -> frozenset[str]:
    return _starts("field_labels", LABELS)


@cache
def _statement_starts() -> frozenset[str]:
    return _starts("statements", _WHOLE_VALUES)


def _starts(topic: str, keys: Iterable[str]) -> frozenset[str]:
    """How the listed words begin, with their accents and without."""
    listed = {form for key in keys for word in words(topic, key) for form in (word, folded(word))}
    return frozenset(_start(word.replace("\u0307", "") + after) for word in listed for after in ("", *" .:]\r\n"))
