"""The mapping file: a user's own steps for changing records."""

import os
from dataclasses import dataclass
from pathlib import Path

from dublint.model import DublintError
from dublint.profile import Condition, Match
from dublint.profile.schema import Texts
from dublint.profile.section import Section, setting
from dublint.profile.validation import validate_file
from dublint.profile.yaml_text import YamlText, parse_yaml, read_text

VERSION = 1

# Each kind of step, with the settings that it needs and those that it may have besides `when`.
_SETTINGS = {
    "rename": ({"to"}, {"only", "except"}),
    "copy": ({"to"}, {"only", "except"}),
    "merge": ({"to"}, {"separator"}),
    "split": ({"at"}, {"to", "only", "except"}),
    "translate": ({"terms"}, set()),
    "constant": ({"to"}, set()),
    "drop": (set(), {"only", "except"}),
}


class MappingStep(Section):
    """One thing to do to each record. Fields go by their names, labels or column headings."""

    rename: Texts = ()
    copy_: Texts = ()
    merge: Texts = ()
    split: Texts = ()
    translate: Texts = ()
    constant: Texts = ()
    drop: Texts = ()

    to: Texts = ()
    separator: str | None = None
    at: str | None = None
    terms: dict[str, Texts] = setting({}, "Each term with its translation.")
    only: Match | Texts | None = None
    except_: Match | Texts | None = None
    when: Condition | None = None

    @property
    def _given(self) -> set[str]:
        return {name.rstrip("_") for name in self.stated if getattr(self, name) not in (None, "", (), {})}

    @property
    def kind(self) -> str:
        """What the step does, such as “rename”."""
        return next(kind for kind in _SETTINGS if kind in self._given)

    @property
    def reads(self) -> tuple[str, ...]:
        """The fields that it works on."""
        return self.rename or self.copy_ or self.merge or self.split or self.translate or self.drop

    def fault(self) -> str | None:
        """What is wrong with the step's settings, if anything."""
        kinds = [kind for kind in _SETTINGS if kind in self._given]
        if len(kinds) > 1:
            return f"“{kinds[0]}” and “{kinds[1]}” are two steps. Start each with a dash."
        if not kinds:
            return f"a step starts with one of {', '.join(_SETTINGS)}, and what to do that to."
        needed, allowed = _SETTINGS[self.kind]
        if missing := needed - self._given:
            return f"“{self.kind}” needs “{missing.pop()}”."
        if surplus := sorted(self._given - needed - allowed - {self.kind, "when"}):
            takes = ", ".join([*needed, *sorted(allowed), "when"])
            return f"“{surplus[0]}” does not go with “{self.kind}”, which takes {takes}."
        if len(self.to) > 1 and not self.split:
            return f"“{self.kind}” goes to one field. Use “copy” to fill another."
        if not all(text.strip() for texts in (self.reads, self.to, self.constant) for text in texts):
            return "a field's name or a constant is blank."
        if blank := [term for term, new in self.terms.items() if not new or not all(map(str.strip, new))]:
            return f"“{blank[0]}” has no translation. To remove a term, use “drop” with “only”."
        return None


class _Document(Section):
    dublint_mapping: int = VERSION
    title: str = ""
    description: str = ""
    steps: tuple[MappingStep, ...]


@dataclass(frozen=True)
class FieldMapping:
    """A mapping file that has been read. `parse_mapping(text, name)` gives it back."""

    name: str
    text: str
    title: str
    steps: tuple[MappingStep, ...]
    parsed: YamlText

    def describe(self, step: int, cause: str, *keys: str) -> str:
        """A message that names the file and the step's line."""
        return self.parsed.describe(["steps", step, *keys], cause)


def load_mapping(mapping: str | os.PathLike[str] | FieldMapping) -> FieldMapping:
    """Read a mapping file. One that has been read already is returned as it is."""
    return mapping if isinstance(mapping, FieldMapping) else parse_mapping(read_text(Path(mapping)), os.fspath(mapping))


def parse_mapping(text: str, name: str) -> FieldMapping:
    """Read a mapping from its YAML text. `name` is the file that messages are to name."""
    parsed = parse_yaml(text, name)
    has = f"A mapping has the lines “dublint-mapping: {VERSION}” and “steps:”."
    if isinstance(parsed.data, dict) and "fields" in parsed.data:
        raise DublintError.at(name, f"is not a mapping. {has}")
    document = validate_file(_Document, parsed, "dublint-mapping", "mapping", has)
    return FieldMapping(name, text, document.title, document.steps, parsed)
