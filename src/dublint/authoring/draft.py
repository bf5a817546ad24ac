"""Writing a profile as a person would: short YAML with comments, in which every scalar stays text."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dublint.io import atomic_text
from dublint.model import DublintError
from dublint.profile import Profile, parse_profile
from dublint.profile.schema import VERSION

Settings = dict[str, Any]

_WIDTH = 110
_PLAIN = re.compile(r"[^\W\d_](?:[\w ./()'’;&+-]*[\w.)])?")
_PLAIN_OUTSIDE_BRACKETS = re.compile(r"[^\W\d_](?:(?!: | #)[^\\])*(?<![: ])")
# What other YAML readers would take for something else than text.
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_ON_ONE_LINE = ("rules", "when", "only-if", "required-if", "not")


@dataclass(frozen=True)
class Noted:
    """A setting with a comment."""

    value: Any
    note: str
    proposed: bool = False  # the setting itself is commented out, for the reader to take up


@dataclass(frozen=True)
class ProfileDraft:
    """A profile that has been made from something else, and what could not go into it."""

    introduction: str
    settings: Settings
    left_out: Sequence[str] = ()

    def text(self) -> str:
        remarks = ["", "Not in this profile:", *(f"- {one}" for one in self.left_out)] if self.left_out else []
        comments = [line for one in (*self.introduction.split("\n"), *remarks) for line in _comment(one, "")]
        return "\n".join([*comments, to_yaml({"dublint": VERSION, **self.settings})])

    def load(self, name: str = "the draft", folder: Path | None = None) -> Profile:
        return parse_profile(self.text(), name, folder)

    def save(self, out: Path, replace: bool = False) -> Profile:
        """Nothing is written unless it loads."""
        refuse_existing(out, replace)
        profile = self.load(str(out), out.parent)
        with atomic_text(out) as stream:
            stream.write(self.text())
        return profile


def refuse_existing(out: Path, replace: bool) -> None:
    if out.is_file() and out.stat().st_size and not replace:
        raise DublintError.at(out, "this already exists. Choose another name, or add --force to replace it.")


def standalone_yaml(profile: Profile) -> str:
    """The profile with all that it extends, and its term files, written into it."""
    settings = profile.document.as_data()
    settings.pop("extends", None)
    return to_yaml(settings)


def to_yaml(settings: Settings) -> str:
    return "".join(f"{line}\n" for line in _mapping(settings, ""))


def _mapping(settings: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, entry in settings.items():
        noted = entry if isinstance(entry, Noted) else Noted(entry, "")
        if not indent and isinstance(noted.value, Mapping):
            yield ""
        lines = list(_entry(key, noted.value, indent))
        if noted.proposed:
            lines = [f"{indent}# {line.removeprefix(indent)}" for line in lines]
        beside = f"{lines[0]}  # {_printable(noted.note)}"
        if noted.note and len(beside) <= _WIDTH and not lines[0].endswith(">-"):
            lines[0] = beside
        elif noted.note:
            yield from _comment(noted.note, indent)
        yield from lines


def _entry(key: str, value: Any, indent: str) -> Iterator[str]:
    start, inner = f"{indent}{_scalar(key)}:", f"{indent}  "
    if value is None or (value == {} and "." in key):
        yield start
    elif isinstance(value, Mapping) and value and not (key in _ON_ONE_LINE and _fits(start, value)):
        yield start
        yield from _mapping(value, inner)
    elif isinstance(value, list | tuple) and not _fits(start, value):
        yield start
        yield from (f"{inner}- {_flow(item, bracketed=False)}" for item in value)
    elif isinstance(value, str) and not _fits(start, value) and _folds(value):
        yield f"{start} >-"
        yield from _wrapped(value, inner)
    else:
        yield f"{start} {_flow(value, bracketed=False)}"


def _fits(start: str, value: Any) -> bool:
    if isinstance(value, Mapping) and any(isinstance(one, Noted) for one in value.values()):
        return False
    return not value or len(start) + len(_flow(value)) < _WIDTH


def _folds(text: str) -> bool:
    return text.isprintable() and " " in text and "" not in text.split(" ")


def _flow(value: Any, bracketed: bool = True) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_scalar(key)}: {_flow(one)}" for key, one in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _scalar(value, bracketed)
    return "" if value is None else str(value)


def _scalar(text: str, bracketed: bool = True) -> str:
    if not text.isprintable():
        return '"' + "".join(c if c.isprintable() and c not in '"\\' else _escape(c) for c in text) + '"'
    if (_PLAIN if bracketed else _PLAIN_OUTSIDE_BRACKETS).fullmatch(text) and text.lower() not in _KEYWORDS:
        return text
    return "'" + text.replace("'", "''") + "'" if "\\" in text or '"' in text else f'"{text}"'


def _escape(character: str) -> str:
    if short := {"\n": r"\n", "\t": r"\t", '"': r"\"", "\\": r"\\"}.get(character):
        return short
    code = 0xFFFD if 0xD800 <= ord(character) <= 0xDFFF else ord(character)
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _comment(text: str, indent: str) -> list[str]:
    return _wrapped(_printable(text), f"{indent}# ") or [f"{indent}#"]


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
