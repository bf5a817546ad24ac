"""The file that lists an aggregator's members."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from dublint.conversion.crosswalk import Crosswalk, load_mapping
from dublint.model import DublintError
from dublint.profile import DEFAULT_PROFILE, Profile, load_profile
from dublint.profile.schema import Texts
from dublint.profile.section import Section
from dublint.profile.validation import listed, suggest, validate_file
from dublint.profile.yaml_text import YamlText, parse_yaml, read_text
from dublint.remote.oai.target import HarvestTarget, parse_target

T = TypeVar("T")

VERSION = 1


class MemberRepository(NamedTuple):
    """A repository as a source of a catalog. Whatever is None stays as the catalog has it."""

    name: str | None
    target: HarvestTarget
    title: str | None = None
    profile: Profile | None = None
    contexts: tuple[str, ...] | None = None
    mapping: Path | str | None = None  # the empty text removes it
    reject_errors: bool | None = None


class _Entry(Section):
    url: str
    title: str | None = None
    profile: str | None = None
    sets: Texts | None = None
    prefix: str | None = None
    contexts: Texts | None = None
    mapping: str | None = None
    reject_errors: bool | None = None


class _Document(Section):
    dublint_members: int = VERSION
    profile: str | None = None
    members: dict[str, _Entry]


def load_members(path: Path, only: str | None = None) -> tuple[Profile | None, list[MemberRepository]]:
    """Every mistake is told at once, before any member is asked for anything."""
    parsed = parse_yaml(read_text(path), str(path))
    has = f"One has the lines “dublint-members: {VERSION}” and “members:”."
    document = validate_file(_Document, parsed, "dublint-members", "list of members", has)
    reader = _Reader(parsed, path.parent)
    profile = reader.profile(document.profile, "profile")
    # If that one is wrong, the members that follow it have nothing to be held to.
    usual = profile if document.profile else load_profile(DEFAULT_PROFILE)
    members = [reader.member(name, entry, usual) for name, entry in document.members.items()]
    if reader.mistakes:
        raise listed(reader.mistakes)
    if only and only not in document.members:
        raise DublintError.at(path, f"there is no member “{only}”.{suggest(only, list(document.members))}")
    return profile, [member for member in members if member and only in (None, member.name)]


class _Reader:
    """Paths count from the file's own folder."""

    def __init__(self, parsed: YamlText, folder: Path) -> None:
        self._parsed = parsed
        self._folder = folder
        self.mistakes: list[str] = []

    def _tried(self, action: Callable[[], T], *keys: str) -> T | None:
        try:
            return action()
        except DublintError as error:
            self.mistakes.append(self._parsed.describe(keys, str(error)))
            return None

    def profile(self, name: str | None, *keys: str) -> Profile | None:
        if not name:
            return None
        return self._tried(lambda: load_profile(self._folder / name if Path(name).suffix else name), *keys)

    def member(self, name: str, entry: _Entry, shared: Profile | None) -> MemberRepository | None:
        at = ("members", name)
        target = self._tried(lambda: parse_target(entry.url, entry.sets or (), entry.prefix), *at, "url")
        own = self.profile(entry.profile, *at, "profile") if entry.profile else shared
        contexts, mapping = entry.contexts or (), entry.mapping and self._folder / entry.mapping
        if own:
            self._tried(lambda: own.require_contexts(contexts), *at, "contexts")
        if own and mapping:
            self._tried(lambda: Crosswalk(own, shared, load_mapping(mapping)), *at, "mapping")
        if target is None:
            return None
        return MemberRepository(
            name, target, entry.title or "", own, contexts, mapping or "", bool(entry.reject_errors)
        )
