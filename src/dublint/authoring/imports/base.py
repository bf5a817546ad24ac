"""What the importers share. A second form or shape becomes a context that says only how it differs."""

from collections.abc import Collection
from pathlib import Path

from dublint.authoring.draft import ProfileDraft, Settings, nonempty
from dublint.model import DublintError
from dublint.profile.patterns import valid_pattern
from dublint.profile.validation import suggest

Fields = dict[str, Settings]

# What undoes a setting, where leaving it empty would be less plain.
_NEUTRAL = {"obligation": "optional", "repeatable": True, "terms": [], "one-of": []}
_DESCRIPTIVE = ("label", "definition", "guidance", "kind", "date-form", "supplied", "rules")


def imported(about: str, heading: Settings, fields: Fields, contexts: Settings, left_out: list[str]) -> ProfileDraft:
    """The draft that an import ends in. `heading` holds the settings that come first, such as its title."""
    settings = {**heading, "rules": {"date-format": "error"}, "fields": fields, **nonempty({"contexts": contexts})}
    return ProfileDraft(about, settings, list(dict.fromkeys(left_out)))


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
    """The settings that turn one field's `usual` ones into its `own`."""
    undone = {key: _NEUTRAL.get(key) for key in usual if key not in own and key not in _DESCRIPTIVE}
    changed = {key: value for key, value in own.items() if usual.get(key) != value and key not in ("label", "guidance")}
    return changed | undone


def chosen(wanted: str, names: Collection[str], path: Path, noun: str) -> str:
    """The form or shape that the user asked for, in any letter case. Raises DublintError if the file has none."""
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    raise DublintError.at(path, f"there is no {noun} “{wanted}”.{suggest(wanted, names)}")


def pattern_fault(pattern: str) -> str | None:
    """Why a profile can't hold this pattern, or None if it can."""
    try:
        valid_pattern(pattern)
    except ValueError as error:
        return str(error)
    return None
