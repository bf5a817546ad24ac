"""Finding, reading and extending profiles. One that a plug-in registers counts as built in."""

import os
from collections.abc import Iterator
from pathlib import Path

from dublint.model import DublintError
from dublint.plugin_loader import profile_files
from dublint.profile.conditions import nested
from dublint.profile.profile import Profile
from dublint.profile.schema import FIELD_NAME, Condition, FieldSpec, ProfileDocument, overlay
from dublint.profile.templates import SPECIAL_SLOTS, slots
from dublint.profile.validation import Mistake, listed, suggest, validate_file
from dublint.profile.yaml_text import KeyPath, YamlText, parse_yaml, read_text

DEFAULT_PROFILE = "dc"
MAX_EXTENDS = 20

_CONDITION_KEYS = [key for key in Condition.settings if key != "values"]
_loaded: dict[str, Profile] = {}  # the built-in profiles that have been asked for


def builtin_names() -> list[str]:
    """The profiles that can be asked for by name: Dublint's own and those of plug-ins, the default first."""
    return sorted(profile_files(), key=lambda name: (name != DEFAULT_PROFILE, name))


def builtin_name(written: str) -> str | None:
    """The name of the built-in profile that this is in any letter case, if it is one."""
    return next((name for name in profile_files() if name.lower() == written.lower()), None)


def is_builtin(profile: Profile) -> bool:
    """Whether the profile's name alone gives it back, so that nothing more needs to be stored."""
    return profile.name in profile_files() and load_profile(profile.name).document == profile.document


def load_profile(profile: str | os.PathLike[str] | Profile = DEFAULT_PROFILE) -> Profile:
    """A built-in profile by its name, or a profile file by its path."""
    return profile if isinstance(profile, Profile) else _find(os.fspath(profile), Path(), ())


def parse_profile(text: str, name: str, folder: Path | None = None) -> Profile:
    """A profile from its text. With no folder it can reach no file, and so extends only built-in profiles."""
    return _build(parse_yaml(text, name), folder, ())


def _find(name: str, folder: Path | None, chain: tuple[Path, ...]) -> Profile:
    """`chain` holds the files that are waiting to extend this one."""
    builtin = builtin_name(name)
    if builtin in _loaded:
        return _loaded[builtin]
    path = profile_files()[builtin] if builtin else folder and folder / name
    if not (path and os.path.isfile(path)):  # noqa: PTH113 - Path.is_file raises on an over-long name
        what = "a built-in profile" if folder is None else "a built-in profile or a profile file"
        raise _NotFound(f"“{name}” is not {what}.{suggest(name, builtin_names())}")
    if path.resolve() in chain or (len(chain) >= MAX_EXTENDS and not builtin):
        raise _NotFound(f"“{name}” ends up extending itself, or more than {MAX_EXTENDS} other profiles.")
    parsed = parse_yaml(read_text(path), builtin or str(path))
    if builtin == DEFAULT_PROFILE:
        profile = Profile(DEFAULT_PROFILE, _document(parsed, path.parent))
    else:
        profile = _build(parsed, path.parent, (*chain, path.resolve()))
    return _loaded.setdefault(builtin, profile) if builtin else profile


class _NotFound(DublintError):
    """The named profile can't be had. A file that extends it is blamed, at its `extends` line."""


def _build(parsed: YamlText, folder: Path | None, chain: tuple[Path, ...]) -> Profile:
    own = _document(parsed, folder)
    try:
        base = _find(own.extends, folder, chain).document if own.extends else ProfileDocument()
    except _NotFound as error:
        raise DublintError(parsed.describe(["extends"], str(error))) from None
    merged = overlay(base.replace(title=Path(parsed.name).stem, extends=None), own)
    profile = Profile(parsed.name, merged, load_profile())
    references = _References(profile)
    in_vain = _switched_off_in_vain(own, base) if own.extends else ()
    if mistakes := [parsed.describe(*mistake) for mistake in (*in_vain, *references.mistakes(own))]:
        raise listed(mistakes)
    # What an inherited rule mentions may have been switched off here.
    if mistakes := [f"{parsed.name}: {'.'.join(map(str, at))}: {why}" for at, why in references.mistakes(merged)]:
        raise listed(mistakes)
    return profile


def _document(parsed: YamlText, folder: Path | None) -> ProfileDocument:
    document = validate_file(
        ProfileDocument, parsed, "dublint", "profile", "One has lines such as “title:” and “fields:”."
    )
    contexts = {
        name: context.replace(fields=_with_terms(context.fields, ("contexts", name), parsed, folder))
        for name, context in document.contexts.items()
    }
    return document.replace(fields=_with_terms(document.fields, (), parsed, folder), contexts=contexts)


def _with_terms(
    fields: dict[str, FieldSpec], at: KeyPath, parsed: YamlText, folder: Path | None
) -> dict[str, FieldSpec]:
    """Read each `terms-file` into its field, so that the loaded profile stands alone."""
    read = dict(fields)
    for name, spec in fields.items():
        if not spec.terms_file:
            continue
        from dublint.profile.vocabulary import read_vocabulary

        try:
            if folder is None:
                raise DublintError("this profile can't read other files. List the terms under “terms”.")
            terms, variants = read_vocabulary(folder / spec.terms_file)
        except DublintError as error:
            raise DublintError(parsed.describe([*at, "fields", name, "terms-file"], error.message)) from None
        read[name] = spec.replace(terms=(*spec.terms, *terms), variants=variants | spec.variants, terms_file=None)
    return read


def _switched_off_in_vain(own: ProfileDocument, base: ProfileDocument) -> Iterator[Mistake]:
    """A misspelled name would leave the field or context in force, with nothing to show it."""
    for key, noun in (("fields", "field"), ("contexts", "context")):
        inherited = getattr(base, key)
        for name, entry in getattr(own, key).items():
            if entry.off and name.lower() not in map(str.lower, inherited):
                hint = suggest(name, inherited)
                yield (key, name), f"the extended profile has no {noun} “{name}” to switch off.{hint}"


class _References:
    """Checks that the fields, contexts and template slots that a file mentions exist in the whole profile."""

    def __init__(self, profile: Profile) -> None:
        self.contexts = profile.contexts
        self.fields = [*profile.fields, *(profile.shared.fields if profile.shared else ())]
        self.fields += [name.lower() for context in profile.contexts.values() for name in context.fields]

    def mistakes(self, document: ProfileDocument) -> Iterator[Mistake]:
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
