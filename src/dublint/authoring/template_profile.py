"""The profile that a cataloguing template carries, so that it can be checked with no further options."""

import base64
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from dublint.formats.source import InputFile, ReadOptions
from dublint.io.file_kinds import WORKBOOK_KINDS
from dublint.io.tables import open_workbook
from dublint.io.tables.workbook import SETTINGS_SHEET, TemplateSettings
from dublint.model import CommandLineOnly, DublintError, Message
from dublint.profile import Profile, builtin_names, load_profile, parse_profile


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
        is_alike = named or (settings.name, settings.profile) == (first.name, first.profile)
        if settings.context != first.context or not is_alike:
            cause = Message("this template has other rules than ", path, ". Check them one at a time.")
            raise DublintError.at(other, cause)
    profile = named or _carried(first, path)
    return profile, list(dict.fromkeys([*(name for name in first.context if name in profile.contexts), *contexts]))


def _settings_in(path: Path) -> TemplateSettings | None:
    file = InputFile(path, str(path), load_profile(), ReadOptions())
    with suppress(DublintError, OSError):  # it has no such sheet, or a fault that reading its records will explain
        if path.is_file() and file.kind in WORKBOOK_KINDS:
            settings = open_workbook(file.kind, path, file.name, SETTINGS_SHEET, len).template
            return settings if settings and settings.name else None
    return None


def _carried(settings: TemplateSettings, path: Path) -> Profile:
    """A workbook comes from other hands, so its profile can name no file."""
    name = settings.name[0]
    advice = CommandLineOnly(" Name one with -p.")
    if not settings.profile:
        if name in builtin_names():
            return load_profile(name)
        cause = f"this template is for the profile “{name}”, which is not installed. It may come with a plug-in."
        raise DublintError.at(path, Message(cause, advice))
    try:
        return parse_profile(base64.b64decode("".join(settings.profile), validate=True).decode(), name)
    except (ValueError, DublintError) as error:
        cause = Message("the profile inside this template is damaged.", advice, f"\n{error}")
        raise DublintError.at(path, cause) from None
