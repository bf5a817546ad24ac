"""APA-style references."""

import re
from collections.abc import Sequence

from dublint.values.names import parse_personal

_YEAR = re.compile(r"\((?:(?:ca\. )?\d{4}[a-z]?(?:[,/–-][^()]*)?|n\.\s?d\.(?:-[a-z])?|in press)\)", re.I)


def has_apa_year(citation: str) -> bool:
    return _YEAR.search(citation) is not None


def apa(authors: Sequence[str], year: str | None, title: str) -> str:
    """Author, date and title, in the sixth edition's form. With no author, the title comes first."""
    names = [_cited_name(author) for author in authors]
    if len(names) > 7:
        listed = f"{', '.join(names[:6])}, . . . {names[-1]}"
    else:
        listed = f"{', '.join(names[:-1])}, & {names[-1]}" if len(names) > 1 else "".join(names)
    date = f"({year or 'n.d.'})."
    return f"{_closed(listed)} {date} {_closed(title)}" if listed else f"{_closed(title)} {date}"


def _closed(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _cited_name(name: str) -> str:
    person = parse_personal(name)
    if person is None:
        return name
    given = re.findall(r"[^\s.]+", re.sub(r"\(.*\)", "", person.given))
    initials = " ".join("-".join(f"{part[0]}." for part in word.split("-") if part) for word in given)
    suffixes = [addition for addition in person.additions if re.fullmatch(r"[JS]r\.?|I+V?", addition)]
    return ", ".join(filter(None, (person.surname, initials, *suffixes)))
