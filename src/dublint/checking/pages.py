"""Each page's place in its compound object. An export may list the pages first, so this takes a pass of its own."""

from collections import Counter
from collections.abc import Callable, Iterable

from dublint.model import Record
from dublint.profile import Profile, templates
from dublint.rules.rule import PagePosition


def find_pages(
    records: Iterable[Record], profile: Profile, prepare: Callable[[Record], Record]
) -> dict[int, PagePosition]:
    """Pages by their record number. `prepare` gives an object as its pages should see it: cleaned, or repaired.

    Empty, without reading the records, if the profile has no rule that needs a page's object.
    """
    specs = [*profile.fields.items()]
    specs += [(name.lower(), spec) for context in profile.contexts.values() for name, spec in context.fields.items()]
    templated = {name: spec.page_template for name, spec in specs if spec.page_template}
    if not templated:
        return {}
    slots = {slot for template in templated.values() for slot in templates.slots(template)}
    needed = {slot.removeprefix("object.") for slot in slots if slot.startswith("object.")}
    objects: dict[str, Record] = {}
    places: list[tuple[int, str, int, frozenset[str]]] = []
    counts: Counter[str] = Counter()
    seen: set[tuple[str, str, str | None]] = set()
    for record in records:
        if record.parent is not None:
            counts[record.parent] += 1
            keys = {(record.parent, name, " ".join((record.first(name) or "").split())) for name in templated}
            repeats = frozenset(name for _, name, text in keys & seen if text)
            places.append((record.number, record.parent, record.position or counts[record.parent], repeats))
            seen |= keys
        elif record.id is not None and not record.is_page:
            fields = prepare(record).fields
            objects[record.id] = Record({name: fields[name] for name in needed if name in fields}, record.id)
    return {
        number: PagePosition(objects[parent], at, repeats)
        for number, parent, at, repeats in places
        if parent in objects
    }
