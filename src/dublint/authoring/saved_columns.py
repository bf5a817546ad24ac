"""Saving the matching of a source's columns in a profile file, with all else in that file left as it is."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import yaml

from dublint.checking.column_matching import ColumnMatching
from dublint.io.atomic import atomic_text
from dublint.model import DublintError
from dublint.profile import Profile, is_builtin, parse_profile
from dublint.profile.guess import Guess
from dublint.profile.profile import is_field_name, plain_heading
from dublint.profile.yaml_text import read_text
from dublint.values.keys import folded

_PROFILE_SUFFIXES = (".yaml", ".yml")
_PLAIN = re.compile(r"[^\W\d](?:[\w ./()-]*[\w)])?")


class SavedColumns(NamedTuple):
    """What was written to a profile."""

    path: Path
    headings: list[str]
    now_public: list[str]  # the guessed columns that public output would have left out, and now takes


def save_columns(matching: ColumnMatching, profile: Profile, path: Path) -> SavedColumns:
    """Write the guesses and the user's own matches into a profile. A new file extends `profile`.

    In an existing file, a guess never replaces what the file says, and the user's own match does.
    """
    if path.suffix.lower() not in _PROFILE_SUFFIXES:
        raise DublintError.at(path, "a profile's name ends in .yaml. Choose another name to save the columns under.")
    before = read_text(path) if path.exists() else _new_profile(profile, path)
    saved = parse_profile(before, str(path), path.parent)
    columns = {heading: _quoted(profile.spelling(field)) for heading, field in profile.matched}
    fields: dict[str, str] = {}
    headings, now_public = [*columns], []
    for _, name, status, guess, _ in matching.columns:
        if status != "guessed" or not (guess and name) or guess.heading in headings:
            continue
        if saved.settled(name) or saved.knows(name) or (saved.field_for(name) and not is_field_name(name)):
            continue
        if guess.field and not is_field_name(name):
            columns.setdefault(_untagged(guess.heading, name), profile.spelling(guess.field))
        else:
            fields[_own_field(name, guess, {*saved.fields, *fields})] = _settings(profile, name, guess)
        headings.append(guess.heading)
        now_public += [guess.heading] if guess.field and not (guess.is_public or name.startswith("dc.")) else []
    try:
        after = _with_entries(_with_entries(before, "columns", columns), "fields", fields)
    except yaml.YAMLError:
        raise _unusual_layout(path) from None
    _require_as_meant(after, saved, path, columns, fields)
    if after != before or not path.exists():
        with atomic_text(path) as out:
            out.write(after)
    return SavedColumns(path, headings, now_public)


def _new_profile(profile: Profile, path: Path) -> str:
    if is_builtin(profile):
        base = profile.name
    elif Path(profile.name).is_file():
        base = Path(os.path.relpath(Path(profile.name).resolve(), path.resolve().parent)).as_posix()
    else:
        raise DublintError.at(path, "it can't extend the profile that came with the workbook. Name yours with -p.")
    return f"dublint: 1\ntitle: {_quoted(profile.title)}\nextends: {_quoted(base)}\n"


def _untagged(heading: str, name: str) -> str:
    """The heading without a language tag or a remark, so that one entry serves all of the field's columns."""
    return heading[: len(name)] if heading.lower().startswith(name) else name


def _own_field(name: str, guess: Guess, taken: set[str]) -> str:
    """A field keeps its name. A column of which only the kind is known becomes a local field."""
    if is_field_name(name):
        return _untagged(guess.heading, name)
    stem = "local." + ("-".join(re.findall(r"\w+", folded(name))) or "column")
    return next(own for own in (stem, *(f"{stem}-{at}" for at in range(2, len(taken) + 3))) if own not in taken)


def _settings(profile: Profile, name: str, guess: Guess) -> str:
    settings = {
        "label": None if is_field_name(name) else _untagged(guess.heading, name),
        "kind": guess.kind,
        "means": guess.field and profile.spelling(guess.field),
    }
    return "{" + ", ".join(f"{key}: {_quoted(text)}" for key, text in settings.items() if text) + "}"


def _quoted(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _with_entries(text: str, key: str, entries: Mapping[str, str]) -> str:
    """The YAML text with these entries under a top-level key. One that it has already is given its new value."""
    for name, value in entries.items():
        text = _with_entry(text, key, name, value)
    return text


def _with_entry(text: str, key: str, name: str, value: str) -> str:
    newline, entry = "\r\n" if "\r\n" in text else "\n", f"{_quoted(name)}: {value}"
    root = yaml.compose(text, Loader=yaml.BaseLoader)
    assert root is not None  # it has been read as a profile
    found = next(((own, node) for own, node in root.value if own.value.lower() == key), None)
    if found is None:
        indent = " " * root.start_mark.column
        return f"{text.rstrip()}{newline}{newline}{indent}{key}:{newline}{indent}  {entry}{newline}"
    own, section = found
    if not isinstance(section, yaml.MappingNode):  # a key with nothing after it
        return _after_line(text, own.end_mark.index, " " * (own.start_mark.column + 2) + entry, newline)
    for old_name, old_value in section.value:
        if plain_heading(old_name.value) == plain_heading(name):
            return text[: old_value.start_mark.index] + value + text[old_value.end_mark.index :]
    if section.flow_style:
        at = text.index("{", section.start_mark.index) + 1
        return text[:at] + entry + ", " * bool(section.value) + text[at:]
    return _after_line(text, _end_of(section, text), " " * section.value[0][0].start_mark.column + entry, newline)


def _end_of(node: yaml.Node, text: str) -> int:
    """Where a node's last character is. The parser's own mark also takes in the comments before the next key."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return len(text[: node.end_mark.index].rstrip())


def _after_line(text: str, index: int, line: str, newline: str) -> str:
    end = text.find(newline, index)
    return f"{text}{newline}{line}{newline}" if end < 0 else f"{text[:end]}{newline}{line}{text[end:]}"


def _require_as_meant(
    text: str, before: Profile, path: Path, columns: Mapping[str, str], fields: Mapping[str, str]
) -> None:
    """Read the new text back. An unusual layout, or an alias, could give it another meaning than was intended."""
    try:
        after = parse_profile(text, str(path), path.parent)
    except DublintError:
        after = before
    old, new = before.document, after.document
    kept = {name: spec for name, spec in new.fields.items() if name not in fields}
    is_rest_unchanged = new.replace(columns=old.columns, fields=kept) == old
    has_columns = all(after.settled(heading) == field.strip('"').lower() for heading, field in columns.items())
    if not (is_rest_unchanged and has_columns and all(after.knows(name.lower()) for name in fields)):
        raise _unusual_layout(path)


def _unusual_layout(path: Path) -> DublintError:
    return DublintError.at(path, "its layout is too unusual to add to, so it is unchanged. Save to a new file instead.")
