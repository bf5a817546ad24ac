"""What DSpace's batch importer refuses, and what it does with a cell of an item that exists.

It goes through a row's cells in the order of their headings. Once one differs from what the item holds, it stores
that cell and every later one anew. So each cell that is sent is a write, whether or not anybody changed it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from typing import TypeVar

from dublint.formats.dspace.items import DSPACE_HANDLE, DSPACE_ID, RELATION, is_linked
from dublint.formats.tables.cells import PIPE_SYNTAX, PIPES
from dublint.model import ANY_LANGUAGE, Notice
from dublint.profile.privacy import DEPOSIT_HISTORY, Privacy

T = TypeVar("T")

MOST_ROWS_IMPORTED = 1000
MOST_ITEMS_EXPORTED = 500
ROW_NAME = "rowName"
OWN_HEADINGS = ("id", "collection", "action", ROW_NAME)

_BY_HAND = "Change it on the item's Edit page in DSpace"
UNREACHABLE = (
    "No batch CSV can reach a value whose language is [*], and under another heading DSpace would add a copy. "
    "Change it on the item's Edit page, or have the language cleared in DSpace's database and export again"
)
CUT = f"DSpace would cut a value of the cell short at ::. {_BY_HAND}"
LINKED = "The cell holds a link to another item, and DSpace would add a copy beside it. Change it on the Edit page"
CONTROL = f"DSpace would turn a control character in the cell into a space. {_BY_HAND}"
UNSEEN = "DSpace's exports omit this field, so the import would replace what nobody has seen. Export all fields (-a)"
IGNORED = f"DSpace ignores a change of only order, repeats, outer spaces or line breaks. {_BY_HAND}"
IGNORED_CODE = "ignored-change"  # of a Loss with that reason

_refused = partial(Notice, "dspace-row")
_ACTIONS = ("withdraw", "reinstate", "expunge")
_NOT_EXPORTED = frozenset({"dc.date.accessioned", "dc.date.available", "dc.date.updated", DEPOSIT_HISTORY})
_TRIMMED = "".join(map(chr, range(33)))  # by Java, which leaves a no-break space alone
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f]")
# A subject such as VDP::Technology::500 only has the shape of a value with its key.
_AUTHORITY_KEY = re.compile(r"(?:will be \w+::)?\S*\d\S*")


def refusal(heading: str, cell: str, is_new: bool) -> Notice | None:
    """Why the importer would refuse this cell under one of its own headings. Checking and writing both go by this."""
    if heading == "id" and cell != "+" and not DSPACE_ID.fullmatch(cell):
        return _refused("The id is not one that DSpace accepts", "enter the item's UUID, or + for a new item")
    if heading == "action" and cell and cell not in _ACTIONS:
        advice = "leave it empty, or enter withdraw, reinstate or expunge"
        return _refused("The action is not one that DSpace knows", advice)
    if heading == "action" and cell and is_new:
        return _refused("A new item can't have an action", "leave it empty")
    return _of_collections(cell, is_new) if heading == "collection" else None


@lru_cache(maxsize=256)
def _of_collections(cell: str, is_new: bool) -> Notice | None:
    if not values_in(cell) and not is_new:
        return _refused("DSpace refuses an empty collection for an item", "enter its Handle, or remove the column")
    if not all(DSPACE_HANDLE.fullmatch(one.strip()) for one in values_in(cell)):
        return _refused("A batch CSV can name a collection only by its Handle", "write it like 123456789/42")
    return None


def heading_refusal(heading: str) -> tuple[str, str] | None:
    """Why the importer would refuse a heading, and what to do about it."""
    if f"[{ANY_LANGUAGE}]" in heading:
        advice = "remove the column. Under another heading, DSpace would add its values to existing items a second time"
        return "A heading has the language [*], which DSpace refuses", advice
    if heading.upper().startswith("ORCID:"):
        return "DSpace 7 and later refuse this way of naming an authority", f"write [authority]{heading}"
    if "." not in heading and heading not in OWN_HEADINGS:
        advice = "remove the column, or give it a field's name. Files need a package: convert the sheet to saf"
        return "A heading names no field of DSpace's, so DSpace refuses the file", advice
    return None


def references_in(heading: str, cell: str) -> list[str]:
    """The names of the rows that a cell refers to."""
    if not heading.lower().startswith(RELATION):
        return []
    texts = (one.strip() for one in values_in(cell))
    return [text.removeprefix(f"{ROW_NAME}:") for text in texts if text.startswith(f"{ROW_NAME}:")]


def unresolved(rows: Iterable[tuple[T, str, Iterable[str]]]) -> Iterator[tuple[T, str]]:
    """Given each row's place, name and references: each reference that no row so far answers, with its place."""
    named: set[str] = set()
    for place, name, references in rows:
        named.add(name)
        yield from ((place, reference) for reference in references if reference not in named)


def values_in(cell: str) -> list[str]:
    """A cell's values as the importer separates them."""
    return [one for one in cell.split(PIPES) if one.strip(_TRIMMED)]


def is_trimmed(cell: str) -> bool:
    """Whether DSpace can store the cell's values without taking anything from their ends."""
    return all(one == one.strip(_TRIMMED) for one in cell.split(PIPES))


def is_omitted_from_exports(field: str, privacy: Privacy) -> bool:
    """A site hides its private fields from exports too."""
    return field in _NOT_EXPORTED or privacy.hides_field(field)


def damage(lang: str | None, cell: str, before: str = "") -> str | None:
    """The harm of sending this cell for an item that exists and holds `before`, if there is any."""
    if lang == ANY_LANGUAGE:
        return UNREACHABLE
    if "::" in cell or "::" in before:
        values = PIPE_SYNTAX.read(cell)[0]
        if any(map(is_linked, [*values, *PIPE_SYNTAX.read(before)[0]])):
            return LINKED
        if any("::" in one.text or (one.authority and not _AUTHORITY_KEY.fullmatch(one.authority)) for one in values):
            return CUT
    return CONTROL if _CONTROL.search(cell) else None


def can_be_repeated(field: str, lang: str | None, cell: str, is_stored_anew: bool) -> bool:
    """Whether sending an item's own cell back is sure to leave it as it is.

    A key survives only in a field under authority control, which no file shows, and a relation is made anew.
    """
    if "::" in cell or "\r" in cell or field.startswith(RELATION) or damage(lang, cell):
        return False
    return not is_stored_anew or PIPES.join(one.strip(_TRIMMED) for one in values_in(cell)) == cell


def first_change(cells: Mapping[str, tuple[str, str]]) -> str | None:
    """Given what an item holds and what is sent under each heading: the heading from which DSpace stores the row."""
    differing = (one for one, (old, new) in cells.items() if old != new and _compared(old) != _compared(new))
    return min(differing, default=None)


def ignored(cells: Mapping[str, tuple[str, str]]) -> list[str]:
    """The headings under which DSpace takes no notice of a change."""
    first = first_change(cells)
    return [one for one, (before, after) in cells.items() if before != after and (first is None or one < first)]


def _compared(cell: str) -> set[str]:
    return {one.replace("\r\n", "").replace("\n", "").strip(_TRIMMED) for one in values_in(cell)}
