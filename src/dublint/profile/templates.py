"""Templates such as `Theses ({dc.description.program})`. Doubled braces stand for themselves."""

import re
from collections.abc import Callable, Iterable

# Besides field names and `object.` plus a field name.
SPECIAL_SLOTS = ("file.name", "file.stem", "file.size", "file.type", "page", "citation.apa")

_SLOT = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")


def slots(template: str) -> list[str]:
    """The names between braces in a template, in lower case."""
    return [match[1].strip().lower() for match in _SLOT.finditer(template) if match[1] is not None]


def render(template: str, look_up: Callable[[str], str | None]) -> str | None:
    """The filled-in template, or None if any slot has no value."""
    values = {slot: look_up(slot) for slot in slots(template)}
    if not all(values.values()):
        return None
    return _SLOT.sub(lambda m: m[0][0] if m[1] is None else values[m[1].strip().lower()] or "", template)


def without_slots(texts: Iterable[str]) -> list[str]:
    """The texts of those templates that have no slot, and so are the same for every record."""
    return [text for one in texts if (text := render(one, lambda _: None))]


def as_regex(template: str, expression_for: Callable[[str], str]) -> str:
    """A regular expression for the template's results, given one for each slot."""
    parts, at = [], 0
    for match in _SLOT.finditer(template):
        inner = re.escape(match[0][0]) if match[1] is None else expression_for(match[1].strip().lower())
        parts += [re.escape(template[at : match.start()]), inner]
        at = match.end()
    return "".join([*parts, re.escape(template[at:])])
