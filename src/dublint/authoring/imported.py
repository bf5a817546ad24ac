"""What the importers share: a second form or shape becomes a context that says only how it differs."""

from collections.abc import Collection
from pathlib import Path

from dublint.authoring.draft import Settings
from dublint.model import DublintError
from dublint.profile.patterns import valid_pattern
from dublint.profile.validation import suggest

Fields = dict[str, Settings]

# What undoes a setting, where leaving it empty would be less plain.
_NEUTRAL = {"obligation": "optional", "repeatable": True, "terms": [], "one-of": []}
_DESCRIPTIVE = ("label", "definition", "guidance", "kind", "date-form", "supplied", "rules")


def differences(usual: Fields, own: Fields) -> Fields:
    """The context that turns `usual` into `own`. A field that `own` lacks is no longer demanded."""
    spelled = {name.lower(): name for name in own}
    found = {}
    for name, settings in usual.items():
        undemanded = {key: value for key, value in settings.items() if key not in ("obligation", "one-of")}
        if changed := changes(settings, own.get(spelled.pop(name.lower(), name), undemanded)):
            found[name] = changed
    return found | {name: own[name] for name in spelled.values()}


def changes(usual: Settings, own: Settings) -> Settings:
    undone = {key: _NEUTRAL.get(key) for key in usual if key not in own and key not in _DESCRIPTIVE}
    changed = {key: value for key, value in own.items() if usual.get(key) != value and key not in ("label", "guidance")}
    return changed | undone


def chosen(wanted: str, names: Collection[str], path: Path, noun: str) -> str:
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    raise DublintError.at(path, f"there is no {noun} “{wanted}”.{suggest(wanted, names)}")


def pattern_fault(pattern: str) -> str | None:
    try:
        valid_pattern(pattern)
    except ValueError as error:
        return str(error)
    return None
