"""Finding the rules, formats and profiles that installed packages register, Dublint's own among them.

An entry point names a module. Every rule or format at its top level is registered, and if it is a package, so are
those of the modules directly in it. For profiles, it names a package whose folder holds YAML files.
"""

import pkgutil
import traceback
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from dublint.model import DublintError

RULES, FORMATS, PROFILES = "dublint.rules", "dublint.formats", "dublint.profiles"
# As pyproject.toml has them. An editable installation that is older than that file lacks its entry points.
_BUILT_IN = {RULES: "dublint.rules", FORMATS: "dublint.formats", PROFILES: "dublint.profile.builtin"}


class Registrable:
    """The base of rules and formats, by which the loader knows them among a module's other names."""

    entry_point_group: ClassVar[str]
    name: str


class PluginError(DublintError):
    """A plug-in can't be loaded, or has failed. Carrying on without it would hide what its rules find."""


@cache
def _entry_points() -> list[EntryPoint]:
    """Dublint's own first, and then the others in an order that does not depend on the file system."""
    installed = entry_points()
    found = {(group, one.value): one for group in _BUILT_IN for one in installed.select(group=group)}
    own = [found.pop((group, value), EntryPoint("dublint", value, group)) for group, value in _BUILT_IN.items()]
    return [*own, *(found[key] for key in sorted(found))]


@cache
def registered(group: str) -> dict[str, Any]:
    """Every rule or every format by its name, in the order of loading. Raises PluginError if a plug-in is broken."""
    found: dict[str, Registrable] = {}
    for entry in (one for one in _entry_points() if one.group == group):
        offered = [
            one
            for module in _modules(entry)
            for one in vars(module).values()
            if isinstance(one, Registrable) and one.entry_point_group == group
        ]
        if not offered:
            raise _broken(entry, f"{entry.module} defines no {group.removeprefix('dublint.')}")
        for one in offered:
            if found.setdefault(one.name, one) is not one:
                raise _broken(entry, f"the name “{one.name}” is already taken")
    return found


@cache
def profile_files() -> dict[str, Path]:
    """The file of each profile that can be asked for by name. Raises PluginError if a plug-in is broken."""
    found: dict[str, Path] = {}
    for entry in (one for one in _entry_points() if one.group == PROFILES):
        folders = getattr(_imported(entry, entry.module), "__path__", ())
        files = sorted(file for folder in folders for file in Path(folder).glob("*.yaml"))
        if not files:
            raise _broken(entry, f"{entry.module} is not a package with .yaml files in its folder")
        for file in files:
            if found.setdefault(file.stem, file) != file:
                raise _broken(entry, f"the name “{file.stem}” is already taken")
    return found


def plugin_failure(error: BaseException) -> PluginError | None:
    """What to tell the user of an unexpected error, if it arose in a plug-in's code."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if entry := _plugins().get(frame.f_globals.get("__name__", "").partition(".")[0]):
            return _broken(entry, f"{frame.f_code.co_filename}, line {line}: {type(error).__name__}: {error}")
    return None


def misbehaving(module: str, cause: str) -> DublintError:
    """The error for a plug-in's module that has done something which the interface does not allow."""
    entry = _plugins().get(module.partition(".")[0])
    return _broken(entry, cause) if entry else DublintError(f"{module}: {cause}")


def _plugins() -> dict[str, EntryPoint]:
    return {one.module.partition(".")[0]: one for one in _entry_points() if one.value not in _BUILT_IN.values()}


def _modules(entry: EntryPoint) -> list[ModuleType]:
    module = _imported(entry, entry.module)
    # A system's folder of formats holds heavy readers, which must wait until they are needed.
    find = pkgutil.walk_packages if entry.value == _BUILT_IN[RULES] else pkgutil.iter_modules
    inner = find(getattr(module, "__path__", ()), f"{module.__name__}.")
    return [module, *(_imported(entry, one.name) for one in inner if not one.name.endswith(".__main__"))]


def _imported(entry: EntryPoint, name: str) -> ModuleType:
    try:
        return import_module(name)
    except (Exception, SystemExit) as error:
        if entry.value in _BUILT_IN.values():
            raise
        raise plugin_failure(error) or _broken(entry, f"{type(error).__name__}: {error}") from error


def _broken(entry: EntryPoint, cause: str) -> PluginError:
    package = entry.dist.name if entry.dist else entry.name
    remedy = f"Ask its author for a corrected release, or remove it: pip uninstall {package}"
    return PluginError(f"The plug-in {package} does not work ({cause}). {remedy}")
