"""Personal names: their parts, telling them from the names of organizations, and citing them in APA style."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_ORGANIZATION_WORDS = frozenset(
    """
    academy administration affairs agency alliance archive archives army assembly associates association authority
    band bank board bros brothers bureau center centre chamber choir church city class clinic club co coalition
    college commission committee community companies company conference congress consortium consultants consulting
    cooperative corp corporation corps council county credit department dept development district division education
    engineering ensemble enterprises faculty federal federation forum foundation fund gallery gazette gmbh government
    group herald hospital hotel inc incorporated industries initiative institut institute instituto institution
    international journal lab laboratories laboratory labs league legislature libraries library limited llc llp ltd
    magazine management media ministry museum national nations navy network news observer office orchestra organisation
    organization partners partnership party photo foto photographers photography plc post press productions program
    programme project publications publishers publishing quartet railroad railway records republic research review
    school science sciences senate service services society solutions sons staff state states store studio studios
    studies survey system systems team technologies technology times town tribune trust union unit united universidad
    universidade universita università universitat universität universite université universiteit universitet
    universitetet university works workshop unknown anonymous various author authors copyright
    africa america american canada europe global world worldwide aid relief scouts
    """.split()  # noqa: SIM905
)
# These are surnames too, and stand for a body only in longer names.
_ALSO_SURNAMES = frozenset({"church", "post", "bank", "band", "press", "town", "store", "herald", "board"})
_PARTICLES = frozenset(
    """
    van von der den de del dela della delle dei degli des di da das do dos du la las le lo los te ter ten 't op
    vande vanden vander zu zum zur af av bin bint ibn al el y
    """.split()  # noqa: SIM905
)
_SAINTS = frozenset({"St.", "St", "Ste."})
# Vietnamese names have the family name first, and Van there is no particle.
_FAMILY_NAMES_FIRST = frozenset("Nguyen Nguyễn Tran Trần Pham Phạm Hoang Huynh Phan Bui Ngo Duong Le Lê".split())  # noqa: SIM905
_SUFFIX = re.compile(r"(?:Jr|Sr|Esq|Ph\.?D|M\.D|Ed\.D)\.?|II|III|IV")
_LIFE_DATES = re.compile(r"\(?(?:(?:b|d|ca|fl)\. ?)?\d{4}\??(?:[-–](?:\d{4}\??)?)?\)?")
_HONORIFIC = re.compile(
    r"(?:Dr|Prof|Mr|Mrs|Ms|Rev)\.?|Professor|Miss|Sir|Rabbi|Father|Sister|Judge|Senator|Mayor|Bishop"
)
_ONE_WORD_FIRST = re.compile(r"[^\s,;]+, [^\s,;][^,;]*")
_INITIALS = re.compile(r"(?:[^\W\d_]\.-?)+|[^\W\d_]")
_APA_YEAR = re.compile(r"\((?:(?:ca\. )?\d{4}[a-z]?(?:[,/–-][^()]*)?|n\.\s?d\.(?:-[a-z])?|in press)\)", re.I)


class PersonalName(NamedTuple):
    """A person's name in its parts."""

    surname: str
    given: str
    additions: tuple[str, ...] = ()  # suffixes and life dates

    def inverted(self) -> str:
        """The name as “Last, First”, with any suffixes and dates after it."""
        return ", ".join((self.surname, self.given, *self.additions))


def is_plainly_inverted(name: str) -> bool:
    """Whether a name is one word, a comma and the rest. It is a quick test that nearly all good names pass."""
    return _ONE_WORD_FIRST.fullmatch(name) is not None


def is_organization(name: str) -> bool:
    """Whether the words of a name show it to be that of a body, and not of a person."""
    words = re.findall(r"[^\W\d_]+", name.casefold())
    telling = _ORGANIZATION_WORDS.intersection(words)
    if telling and telling <= _ALSO_SURNAMES and ("," in name or re.search(r"\b[A-Z]\.", name)):
        telling = frozenset()
    return (
        bool(telling)
        or "&" in name
        or "Red Cross" in name
        or not {"of", "and", "for", "the"}.isdisjoint(name.split())
        or name[:4] == "The "
    )


def _is_addition(part: str) -> bool:
    return bool(_SUFFIX.fullmatch(part) or _LIFE_DATES.fullmatch(part))


def _is_name_word(word: str) -> bool:
    letters = re.sub(r"^(?:d['’]|al-|el-)|['’-]", "", word)
    is_initials = bool(_INITIALS.fullmatch(word)) and word[0].isupper()
    return is_initials or word in _SAINTS or (letters.isalpha() and letters[0].isupper())


def _is_particle(word: str) -> bool:
    """In any letter case, but a capital Y is an initial."""
    return word in _PARTICLES or word in _SAINTS or (len(word) > 1 and word.lower() in _PARTICLES)


def in_direct_order(name: str) -> PersonalName | None:
    """The parts of a personal name that is written without its surname first and a comma."""
    first, *additions = (part.strip() for part in name.split(","))
    if not all(map(_is_addition, additions)):
        return None
    words = re.sub(r"(?<=\w)- ", "-", first).split()
    while words and _is_addition(words[-1]):
        additions.insert(0, words.pop().strip("()"))
    if len(words) > 1 and _HONORIFIC.fullmatch(words[0]):
        additions.insert(0, words.pop(0))
    significant = [word for word in words if word not in _PARTICLES]
    if (
        not 2 <= len(significant) <= 5 + sum(map(_is_particle, significant))
        or not all(map(_is_name_word, significant))
        or is_organization(first)
    ):
        return None
    if _INITIALS.fullmatch(words[-1]):
        # Lind A. K. has its surname first already, and lacks only the comma.
        at = next(index for index, word in enumerate(words) if _INITIALS.fullmatch(word) and word not in _PARTICLES)
        return PersonalName(" ".join(words[:at]), " ".join(words[at:]), tuple(additions)) if at else None
    if any(len(word) > 1 and word.isalpha() and word.isupper() for word in words) and not first.isupper():
        return None  # an acronym
    at = len(words) - 1
    while at > 1 and (_is_particle(words[at - 1]) or words[at] == "y"):  # y joins two surnames
        at -= 1
    if _is_particle(words[at]) and (words[0] in _FAMILY_NAMES_FIRST or words[at] == "y" or _is_particle(words[at - 1])):
        return None  # it starts with its surname, as Van Der Wal does
    if words[0] in _PARTICLES:
        return None
    return PersonalName(" ".join(words[at:]), " ".join(words[:at]), tuple(additions))


def parse_personal(name: str) -> PersonalName | None:
    """The parts of a personal name in either order. None for an organization or a single name."""
    if direct := in_direct_order(name):
        return direct
    parts = [part.strip() for part in name.split(",")]
    if len(parts) < 2 or not all(parts[:2]) or _is_addition(parts[1]) or is_organization(name):
        return None
    return PersonalName(parts[0], parts[1], tuple(filter(None, parts[2:])))


def has_apa_year(citation: str) -> bool:
    """Whether a citation has a date in brackets, as APA style asks."""
    return _APA_YEAR.search(citation) is not None


def apa(authors: Sequence[str], year: str | None, title: str) -> str:
    """A reference by author, date and title, in the form of APA's sixth edition. With no author, the title leads."""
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
