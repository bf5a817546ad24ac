"""Bringing someone's changes into a draft that others may have changed meanwhile.

Each value is merged alone. Where two people have changed the same one, both versions stay until someone chooses.
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import zip_longest

from dublint.workspace.drafts.draft import BLANK, Draft, DraftPart, ValueRow


def merge_row(part: DraftPart, name: str, new: ValueRow, seen: str) -> bool:
    """Bring a posted row into the part. True if its author has changed it.

    `seen` is the fingerprint of the row that they started from.
    """
    old = part.row(name, new.id)
    if old is None:
        if changed := new.fingerprint not in (seen, BLANK):
            part.fields.setdefault(name, []).append(new)
        return changed
    others = [rival for rival in old.rivals if rival.tab != new.tab]
    if new.fingerprint == old.fingerprint:
        old.rivals = others
        return False
    in_conflict = len(others) < len(old.rivals)
    # A tab's fingerprints lag behind while its user is typing, but it can't be surprised by its own changes.
    own = old.tab == new.tab and not old.automatic
    if new.fingerprint == seen and not (own or in_conflict):
        return False
    if own or old.automatic or (old.fingerprint == seen and not in_conflict):
        if old.automatic and seen != BLANK:
            part.stop_filling(name)
        _replace(part.fields[name], old, replace(new, rivals=others))
    else:
        old.rivals = [*others, new]
    return True


def _replace(rows: list[ValueRow], old: ValueRow, new: ValueRow) -> None:
    new.unlisted, new.empty_tag = old.unlisted, old.empty_tag
    # An authority key vouches for one wording.
    if new.wording == old.wording and not new.authority:
        new.authority, new.confidence = old.authority, old.confidence
    if new.organization != old.organization and new.typed:
        new.reword(new.wording, is_name=True, organization=new.organization)
        new.typed = True
    rows[rows.index(old)] = new


def merge_version(draft: Draft, theirs: list[DraftPart], version: int, by: str) -> None:
    """Bring in what has changed in the catalog since the version that the draft began from."""
    bases = dict(zip(_keys(draft.base), draft.base, strict=True))
    for key, part in zip(_keys(theirs), theirs, strict=True):
        for row in (row for rows in part.fields.values() for row in rows):
            row.tab, row.by = f"version {version}", by
        base = bases.pop(key, None)
        part.id = base.id if base else f"{part.id}v{version}"
        if mine := base and draft.part(base.id):
            _merge_part(mine, base, part)
        elif base is None or _content(base) != _content(part):
            draft.parts.append(deepcopy(part))
    for gone in bases.values():
        if (mine := draft.part(gone.id)) and _content(mine, own_only=True).items() <= _content(gone).items():
            draft.parts.remove(mine)
    _take_their_order(draft, theirs)
    draft.base, draft.version = theirs, version


def _keys(parts: Sequence[DraftPart]) -> Iterator[object]:
    """Pages can be moved and retitled, so they are known by their files where they can be."""
    taken: set[object] = set()
    for at, part in enumerate(parts):
        key = tuple(file.name for file in part.files)
        yield key if at and key and key not in taken else at
        taken.add(key)


def _content(part: DraftPart, own_only: bool = False) -> dict[str, tuple[str, ...]]:
    fingerprints = {
        name: tuple(row.fingerprint for row in rows if row.wording and not (own_only and row.automatic))
        for name, rows in part.fields.items()
    }
    return {name: some for name, some in fingerprints.items() if some}


def _take_their_order(draft: Draft, theirs: Sequence[DraftPart]) -> None:
    """Put the pages in the catalog's order, unless they have been moved here too."""
    before, now = [part.id for part in draft.base], [part.id for part in draft.parts]
    if [id for id in before if id in now] == [id for id in now if id in before]:
        places = {part.id: at for at, part in enumerate(theirs)}
        draft.parts.sort(key=lambda part: places.get(part.id, len(places)))


def _merge_part(mine: DraftPart, base: DraftPart, theirs: DraftPart) -> None:
    was, own, new = _content(base), _content(mine), _content(theirs)
    for name in dict.fromkeys([*base.fields, *theirs.fields]):
        if new.get(name) == was.get(name):
            theirs.fields[name] = base.fields.get(name, [])
        elif own.get(name) == was.get(name):
            mine.stop_filling(name)
            mine.fields[name] = deepcopy(theirs.fields.get(name, []))
        else:
            _merge_field(mine, name, base.fields.get(name, []), theirs.fields.get(name, []))
    mine.files = [file for file in mine.files if file in theirs.files or file not in base.files]
    named = {file.name for file in mine.files}
    mine.files += [file for file in theirs.files if file not in base.files and file.name not in named]
    mine.origin = theirs.origin


def _merge_field(mine: DraftPart, name: str, base: Sequence[ValueRow], theirs: Sequence[ValueRow]) -> None:
    """Their rows take the ids of those that they replace, and are then merged as if they had been typed."""
    matcher = SequenceMatcher(
        None, [row.fingerprint for row in base], [row.fingerprint for row in theirs], autojunk=False
    )
    fresh = 1 + max((row.id for row in base), default=-1)
    for change, start, end, their_start, their_end in matcher.get_opcodes():
        for old, new in zip_longest(base[start:end], theirs[their_start:their_end]):
            new = new or ValueRow(0, tab="the catalog")
            new.id, fresh = (old.id, fresh) if old else (fresh, fresh + 1)
            if change != "equal":
                merge_row(mine, name, deepcopy(new), old.fingerprint if old else BLANK)
