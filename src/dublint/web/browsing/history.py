"""What each version of an entry changed."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from dublint.api.catalog import Version
from dublint.api.profiles import Profile

_MOST_WORDS_COMPARED = 2000  # comparing takes time by the square. Longer texts are marked as changed throughout.

Marked = list[tuple[str, bool]]  # parts of a text, each with whether it changed


class FieldDifference(NamedTuple):
    """A field's text in two versions, with the words that differ marked."""

    label: str
    before: Marked
    after: Marked


def differences(earlier: Version, later: Version, profile: Profile) -> Iterator[FieldDifference]:
    """All that differs between two versions: the item's fields, files and collections, and then each page's."""
    before, after = _statements(earlier, profile), _statements(later, profile)
    for key in sorted({**after, **before}, key=lambda key: key[0]):
        if before.get(key) != after.get(key):
            page, _, label = key
            yield FieldDifference(
                f"Page {page}, " * bool(page) + label, *_marked(before.get(key, ""), after.get(key, ""))
            )


def _statements(version: Version, profile: Profile) -> dict[tuple[int, str, str], str]:
    """All that a version says, a value to a line, by page, field and label."""
    said = {(0, "", "Collections"): "\n".join(version.original.collections)}
    said[0, "", "Number of pages"] = str(len(version.pages) or "")
    for page, record in enumerate((version.original, *version.pages)):
        for name, values in record.fields.items():
            lines = (value.text + (f" [{value.lang}]" if value.lang else "") for value in values)
            said[page, name, profile.label(name)] = "\n".join(lines)
        said[page, "", "Files"] = "\n".join(
            f"{file.name} (MD5 {file.md5[:8]}{'' if file.public else ', restricted'})"
            for file in version.files
            if file.page == page
        )
    return said


def _marked(before: str, after: str) -> tuple[Marked, Marked]:
    old, new = (re.findall(r"\w+\s?|.", text, re.S) for text in (before, after))
    if max(len(old), len(new)) > _MOST_WORDS_COMPARED:
        return [(before, True)], [(after, True)]
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return (
        [("".join(old[start:end]), step != "equal") for step, start, end, _, _ in steps if start < end],
        [("".join(new[start:end]), step != "equal") for step, _, _, start, end in steps if start < end],
    )
