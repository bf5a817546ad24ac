"""Checking that the fields, contexts and template slots that a profile mentions exist."""

import re
from collections.abc import Iterator

from dublint.profile.conditions import nested
from dublint.profile.profile import Profile
from dublint.profile.schema import Condition, Document, FieldSpec
from dublint.profile.templates import SPECIAL_SLOTS, slots
from dublint.profile.validation import suggest
from dublint.profile.yaml_text import KeyPath

Mistake = tuple[KeyPath, str]

FIELD_NAME = re.compile(r"[A-Za-z][\w-]*(\.[\w-]+){1,3}")
_CONDITION_KEYS = [key for key in Condition.settings if key != "values"]


def switched_off_in_vain(own: Document, base: Document) -> Iterator[Mistake]:
    """A misspelled name would leave the field or context in force, with nothing to show it."""
    for key, noun in (("fields", "field"), ("contexts", "context")):
        inherited = getattr(base, key)
        for name, entry in getattr(own, key).items():
            if entry.off and name.lower() not in map(str.lower, inherited):
                yield (
                    (key, name),
                    f"the extended profile has no {noun} “{name}” to switch off.{suggest(name, inherited)}",
                )


class References:
    """Looks for the mistakes of one file, given the whole profile that it is the top of."""

    def __init__(self, profile: Profile) -> None:
        self.contexts = profile.contexts
        self.fields = [*profile.fields, *(profile.shared.fields if profile.shared else ())]
        self.fields += [name.lower() for context in profile.contexts.values() for name in context.fields]

    def mistakes(self, document: Document) -> Iterator[Mistake]:
        yield from self._fields(("fields",), document.fields)
        for name, context in document.contexts.items():
            yield from self._condition(("contexts", name, "when"), context.when)
            yield from self._fields(("contexts", name, "fields"), context.fields)

    def _fields(self, path: KeyPath, fields: dict[str, FieldSpec]) -> Iterator[Mistake]:
        seen = set()
        for name, spec in fields.items():
            if not FIELD_NAME.fullmatch(name):
                hint = suggest(f"dc.{name}", set(self.fields) - {name.lower()})
                yield (*path, name), f"“{name}” is not a field name such as dc.title or local.note.{hint}"
            elif name.lower() in seen:
                yield (*path, name), f"“{name}” is given twice: letter case does not tell fields apart."
            seen.add(name.lower())
            yield from self._spec((*path, name), spec)

    def _spec(self, path: KeyPath, spec: FieldSpec) -> Iterator[Mistake]:
        named = {"differs-from": [spec.differs_from], "use-instead": [spec.use_instead], "one-of": spec.one_of}
        for key, names in named.items():
            for name in filter(None, names):
                yield from self._field((*path, key), name)
        yield from self._condition((*path, "required-if"), spec.required_if)
        yield from self._condition((*path, "only-if"), spec.only_if)
        built = {"template": [spec.template], "page-template": [spec.page_template], "must-include": spec.must_include}
        for key, templates in built.items():
            for slot in (slot for template in templates for slot in slots(template or "")):
                if slot not in SPECIAL_SLOTS:
                    yield from self._field((*path, key), slot.removeprefix("object."), list(SPECIAL_SLOTS))

    def _condition(self, path: KeyPath, condition: Condition | None) -> Iterator[Mistake]:
        for part in nested(condition) if condition else ():
            for name in part.values:
                yield from self._field((*path, name), name, _CONDITION_KEYS)
            for name in (*part.has, *part.lacks):
                yield from self._field((*path, "has" if name in part.has else "lacks"), name)
            for name in part.context:
                if name not in self.contexts:
                    yield (*path, "context"), f"there is no context “{name}”.{suggest(name, self.contexts)}"

    def _field(self, path: KeyPath, name: str, other_words: list[str] | None = None) -> Iterator[Mistake]:
        if name in self.fields or (name.endswith(".*") and any(f"{one}.".startswith(name[:-1]) for one in self.fields)):
            return
        yield path, f"there is no field “{name}”.{suggest(name, [*self.fields, *(other_words or ())])}"
