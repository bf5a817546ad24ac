"""Finding, reading and extending profiles."""

import os
from functools import cache
from pathlib import Path

from dublint.model import DublintError
from dublint.profile.merge import overlay
from dublint.profile.profile import Profile
from dublint.profile.references import References, switched_off_in_vain
from dublint.profile.schema import Document, FieldSpec
from dublint.profile.validation import listed, suggest, validate_file
from dublint.profile.yaml_text import KeyPath, YamlText, parse_yaml, read_text

BUILTIN_FOLDER = Path(__file__).parent / "builtin"
DEFAULT_PROFILE = "dc"
MAX_EXTENDS = 20


def builtin_names() -> list[str]:
    return sorted(
        (path.stem for path in BUILTIN_FOLDER.glob("*.yaml")), key=lambda name: (name != DEFAULT_PROFILE, name)
    )


def load_profile(profile: str | os.PathLike[str] | Profile = DEFAULT_PROFILE) -> Profile:
    """A built-in profile by its name, or a profile file by its path."""
    return profile if isinstance(profile, Profile) else _find(os.fspath(profile), Path(), ())


def parse_profile(text: str, name: str, folder: Path | None = None) -> Profile:
    """A profile from its text. With no folder it can reach no file, and so extends only built-in profiles."""
    return _build(parse_yaml(text, name), folder, ())


def _find(name: str, folder: Path | None, chain: tuple[Path, ...]) -> Profile:
    if name.lower() in builtin_names():
        return _builtin(name.lower())
    if folder is None or not os.path.isfile(folder / name):  # noqa: PTH113 - Path.is_file raises on an over-long name
        what = "a built-in profile" if folder is None else "a built-in profile or a profile file"
        raise _NotFound(f"“{name}” is not {what}.{suggest(name, builtin_names())}")
    path = folder / name
    if path.resolve() in chain or len(chain) >= MAX_EXTENDS:
        raise _NotFound(f"“{name}” ends up extending itself, or more than {MAX_EXTENDS} other profiles.")
    return _build(parse_yaml(read_text(path), str(path)), path.parent, (*chain, path.resolve()))


class _NotFound(DublintError):
    pass


@cache
def _builtin(name: str) -> Profile:
    parsed = parse_yaml(read_text(BUILTIN_FOLDER / f"{name}.yaml"), name)
    if name == DEFAULT_PROFILE:
        return Profile(name, _document(parsed, BUILTIN_FOLDER))
    return _build(parsed, BUILTIN_FOLDER, ())


def _build(parsed: YamlText, folder: Path | None, chain: tuple[Path, ...]) -> Profile:
    own = _document(parsed, folder)
    try:
        base = _find(own.extends, folder, chain).document if own.extends else Document()
    except _NotFound as error:
        raise DublintError(parsed.describe(["extends"], str(error))) from None
    merged = overlay(base.replace(title=Path(parsed.name).stem, extends=None), own)
    profile = Profile(parsed.name, merged, _builtin(DEFAULT_PROFILE))
    in_vain = switched_off_in_vain(own, base) if own.extends else ()
    if mistakes := [parsed.describe(*mistake) for mistake in (*in_vain, *References(profile).mistakes(own))]:
        raise listed(mistakes)
    # What an inherited rule mentions may have been switched off here.
    if mistakes := [
        f"{parsed.name}: {'.'.join(map(str, at))}: {why}" for at, why in References(profile).mistakes(merged)
    ]:
        raise listed(mistakes)
    return profile


def _document(parsed: YamlText, folder: Path | None) -> Document:
    document = validate_file(Document, parsed, "dublint", "profile", "One has lines such as “title:” and “fields:”.")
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
            raise DublintError(parsed.describe([*at, "fields", name, "terms-file"], str(error))) from None
        read[name] = spec.replace(terms=(*spec.terms, *terms), variants=variants | spec.variants, terms_file=None)
    return read
