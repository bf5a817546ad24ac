"""Drafting a profile file as a person would write it: short YAML with comments, in which every scalar stays text."""

import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dublint.io import atomic_text
from dublint.model import DublintError
from dublint.profile import Profile, load_profile, parse_profile
from dublint.profile.load import builtin_name
from dublint.profile.schema import VERSION

Settings = dict[str, Any]

_WIDTH = 110
_PLAIN = re.compile(r"[^\W\d_](?:[\w ./()'’;&+-]*[\w.)])?")
_PLAIN_OUTSIDE_BRACKETS = re.compile(r"[^\W\d_](?:(?!: | #)[^\\])*(?<![: ])")
# What other YAML readers would take for something else than text.
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_ON_ONE_LINE = ("rules", "when", "only-if", "required-if", "not")

_NEXT = "Remove the # before a setting to use it. Then run: dublint profile check FILE"


@dataclass(frozen=True)
class Noted:
    """A setting's value, with a comment to write beside it."""

    value: Any
    note: str
    proposed: bool = False  # the setting itself is commented out, for the reader to take up


@dataclass(frozen=True)
class ProfileDraft:
    """A profile that has been made from something else, and what could not go into it."""

    introduction: str
    settings: Settings
    left_out: Sequence[str] = ()
    outliers: Sequence[str] = ()  # what stands out in the records that it was inferred from

    def text(self) -> str:
        """The draft as YAML, under a comment with its introduction and what was left out."""
        remarks = ["", "Not in this profile:", *(f"- {one}" for one in self.left_out)] if self.left_out else []
        comments = [line for one in (*self.introduction.split("\n"), *remarks) for line in _comment(one, "")]
        return "\n".join([*comments, _to_yaml({"dublint": VERSION, **self.settings})])

    def load(self, name: str = "the draft", folder: Path | None = None) -> Profile:
        """The profile that the draft would be if it were saved in this folder."""
        return parse_profile(self.text(), name, folder)

    def save(self, out: Path, replace: bool = False) -> Profile:
        """Write the draft to a file, and return it as a profile. Nothing is written unless it loads."""
        refuse_existing(out, replace)
        profile = self.load(str(out), out.parent)
        with atomic_text(out) as stream:
            stream.write(self.text())
        return profile


def refuse_existing(out: Path, replace: bool) -> None:
    """Raise DublintError if writing there would destroy a file, unless it is to be replaced."""
    if out.is_file() and out.stat().st_size and not replace:
        raise DublintError.at(out, "this already exists. Choose another name, or add --force to replace it.")


def new_profile(out: Path, extends: str | None = None, title: str | None = None) -> ProfileDraft:
    """A starting point for the file `out`: a few usual fields, or modifications of the profile that it extends."""
    settings: Settings = {"title": title or out.stem, "description": Noted("What these guidelines are for.", "", True)}
    own_field = Noted({"label": "Box number", "pattern": r"\d+", "examples": ["12"]}, "A field of your own.", True)
    context = {"title": "Theses", "when": {"dc.type": "Thesis"}, "fields": {"dc.publisher": {"obligation": "required"}}}
    later = {
        "rules": Noted({"closing-punctuation": "warning"}, "`dublint rules` lists them all.", True),
        "contexts": Noted({"theses": context}, "Further rules for some records.", True),
    }
    if extends is None:
        fields = {
            "dc.title": {"obligation": "required", "repeatable": False},
            "dc.creator": {"obligation": "required-if-applicable"},
            "dc.date.issued": {"obligation": "recommended", "date-form": "year-month-day"},
            "dc.type": {"terms": Noted(["Article", "Photograph", "Thesis"], "", True)},
            "dc.rights": {"obligation": "recommended"},
            "local.box": own_field,
        }
        return ProfileDraft(f"A new profile. {_NEXT}", settings | {"fields": fields} | later)
    base = load_profile(extends)
    optional = [base.spelling(name) for name, spec in base.fields.items() if spec.obligation == "optional"]
    changed = {name: Noted({"obligation": "required"}, "A change to one of its fields.", True) for name in optional[:1]}
    introduction = (
        f"Modifications of {base.title}. Say only what differs: every other setting is inherited. "
        f"“off” after a field's name removes it.\n{_NEXT}"
    )
    settings |= {"extends": _reference(extends, out), "fields": changed | {"local.box": own_field}}
    return ProfileDraft(introduction, settings | later)


def _reference(extends: str, out: Path) -> str:
    """A path is read from the folder of the file that names it."""
    if builtin := builtin_name(extends):
        return builtin
    base = Path(extends).resolve()
    if base == out.resolve():
        raise DublintError.at(out, "a profile can't extend itself. Choose another name for the new one.")
    try:
        return Path(os.path.relpath(base, out.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return base.as_posix()


def nonempty(settings: Settings) -> Settings:
    """The settings that have a value."""
    return {key: value for key, value in settings.items() if value}


def standalone_yaml(profile: Profile) -> str:
    """The profile with all that it extends, and its term files, written into it."""
    settings = profile.document.as_data()
    settings.pop("extends", None)
    return _to_yaml(settings)


def _to_yaml(settings: Settings) -> str:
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
