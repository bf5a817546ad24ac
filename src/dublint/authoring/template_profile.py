"""The profile that a cataloguing template carries, so that it can be checked with no further options."""

import base64
from collections.abc import Collection, Sequence
from pathlib import Path

from dublint.formats.sheets.template_settings import SETTINGS_SHEET, TemplateSettings
from dublint.model import DublintError
from dublint.profile import Profile, builtin_names, load_profile, parse_profile

_PIECE = 30_000  # within what a cell holds
_WORKBOOKS = {".xlsx": "xlsx", ".xlsm": "xlsx", ".xls": "xls", ".ods": "ods"}


def settings_for(profile: Profile, contexts: Collection[str]) -> TemplateSettings:
    """A built-in profile goes by its name. Any other goes whole, since the workbook will travel without its file."""
    from dublint.authoring.draft import standalone_yaml

    if profile.name in builtin_names() and profile.document == load_profile(profile.name).document:
        return TemplateSettings((profile.name,), (), tuple(contexts))
    text = standalone_yaml(profile)
    try:
        parse_profile(text, profile.name)
    except DublintError as error:
        raise DublintError(f"With its term files, the profile is too large to go into a template.\n{error}") from None
    coded = base64.b64encode(text.encode()).decode()
    pieces = tuple(coded[at : at + _PIECE] for at in range(0, len(coded), _PIECE))
    return TemplateSettings((Path(profile.name).name,), pieces, tuple(contexts))


def profile_of_template(path: Path) -> tuple[Profile, tuple[str, ...]] | None:
    """The profile and contexts that a workbook was made for, or None if it is no template."""
    settings = _settings_in(path)
    return (_carried(settings, path), settings.context) if settings else None


def profile_for(
    paths: Sequence[Path], named: Profile | None = None, contexts: Collection[str] = ()
) -> tuple[Profile, list[str]]:
    """The profile and contexts for checking these files: what the user named, completed from the templates."""
    found = {path: settings for path in paths if (settings := _settings_in(path))}
    if not found:
        return named or load_profile(), list(contexts)
    (path, first), *others = found.items()
    for other, settings in others:
        if settings.context != first.context or (not named and settings[:2] != first[:2]):
            raise DublintError.at(other, f"this template has other rules than {path}. Check them one at a time.")
    profile = named or _carried(first, path)
    return profile, list(dict.fromkeys([*(name for name in first.context if name in profile.contexts), *contexts]))


def _settings_in(path: Path) -> TemplateSettings | None:
    from dublint.io.tables.workbook import open_workbook

    format = _WORKBOOKS.get(path.suffix.lower())
    if format is None or not path.is_file():
        return None
    try:
        settings = open_workbook(format, path, str(path), SETTINGS_SHEET, len).template
    except (DublintError, OSError):
        return None  # it has no such sheet, or a fault that reading its records will explain
    return settings if settings and settings.name else None


def _carried(settings: TemplateSettings, path: Path) -> Profile:
    """A workbook comes from other hands, so its profile can name no file."""
    name = settings.name[0]
    if not settings.profile and name in builtin_names():
        return load_profile(name)
    try:
        return parse_profile(base64.b64decode("".join(settings.profile), validate=True).decode(), name)
    except (ValueError, DublintError) as error:
        raise DublintError.at(
            path, f"the profile inside this template is damaged. Name one with -p.\n{error}"
        ) from None
