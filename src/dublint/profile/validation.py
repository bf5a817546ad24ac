"""Sections of settings, and reading a YAML file into them. Each mistake is told with its line and the nearest word."""

import inspect
import re
from collections.abc import Collection, Iterable, Set
from functools import cache
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

from dublint.model import DublintError
from dublint.profile.yaml_text import KeyPath, YamlText
from dublint.values.wording import nearest

S = TypeVar("S", bound="Section")

_NEEDED: Any = object()

Mistake = tuple[KeyPath, str]

MOST_MISTAKES_SHOWN = 20

# Words that people reach for, which no spelling distance would connect with the right one.
_USUAL_MEANING = {
    "required": ("obligation",),
    "mandatory": ("obligation", "required"),
    "forbidden": ("not-used",),
    "type": ("kind",),
    "regex": ("pattern",),
    "values": ("terms",),
    "vocabulary": ("terms",),
    "aliases": ("columns",),
    "name": ("title", "label"),
    "notes": ("guidance",),
    "description": ("definition",),
    "multiple": ("repeatable",),
}
_TRUTH = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}


class Setting(NamedTuple):
    """One key of a section: the attribute that holds it, its default, and what an editor says of it."""

    attribute: str
    default: Any
    description: str

    @property
    def needed(self) -> bool:
        """Whether a file has to give it, since it has no default."""
        return self.default is _NEEDED


def setting(default: Any, description: str) -> Any:
    """Declare a section's attribute with its default, and with the description that editors show."""
    return Setting("", default, description)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Section:
    """The base of each group of settings. It remembers which were stated, so that one can be laid over another."""

    settings: ClassVar[dict[str, Setting]]  # by their keys in the file

    def __init_subclass__(cls) -> None:
        cls.settings = {}
        for attribute in inspect.get_annotations(cls):
            given = vars(cls).get(attribute, _NEEDED)
            declared = given if isinstance(given, Setting) else setting(given, "")
            setattr(cls, attribute, declared.default)
            cls.settings[attribute.rstrip("_").replace("_", "-")] = declared._replace(attribute=attribute)

    def __init__(self, **stated: Any) -> None:
        vars(self).update(stated)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} can't be changed")

    def __eq__(self, other: object) -> bool:
        attributes = [one.attribute for one in self.settings.values()]
        return type(other) is type(self) and all(getattr(self, name) == getattr(other, name) for name in attributes)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    @property
    def stated(self) -> Set[str]:
        """The attributes that the file gave, even if it gave them their defaults."""
        return vars(self).keys()

    def replace(self, **changes: Any) -> Self:
        """A copy in which these settings are stated too."""
        return type(self)(**{**vars(self), **changes})

    def as_data(self) -> dict[str, Any]:
        """The stated settings as plain data, which reads back as this section."""
        keys = {one.attribute: key for key, one in self.settings.items()}
        return {keys[attribute]: _plain(value) for attribute, value in vars(self).items()}

    @classmethod
    @cache
    def annotations(cls) -> dict[str, Any]:
        """The type of each attribute, by which a file is read."""
        return get_type_hints(cls, include_extras=True)

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        """The long form of what the file says. Subclasses that allow a shorthand override it."""
        return written

    def fault(self) -> str | None:
        """Why the settings do not go together, or None if they do. Subclasses override it."""
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.as_data()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def validate(section: type[S], parsed: YamlText) -> S:
    """Read a parsed file as this kind of section. Raises DublintError with a line for each mistake."""
    mistakes: list[Mistake] = []
    read: S = _read(section, parsed.data, (), mistakes)
    if mistakes:
        raise listed(parsed.describe(*one) for one in sorted(mistakes, key=lambda one: parsed.line_of(one[0])))
    return read


def validate_file(section: type[S], parsed: YamlText, version_key: str, noun: str, has: str) -> S:
    """Read a whole file whose format has a version under `version_key`, and refuse another version.

    `noun` names such a file in messages, and `has` is a sentence on how one begins.
    """
    if not isinstance(parsed.data, dict):
        raise DublintError.at(parsed.name, f"{'is empty' if parsed.data is None else f'is not a {noun}'}. {has}")
    version = section.settings[version_key].default
    if str(parsed.data.get(version_key) or version).strip() != str(version):
        cause = f"this Dublint reads version {version} of a {noun}. A later one needs a newer Dublint."
        raise DublintError(parsed.describe([version_key], cause))
    return validate(section, parsed)


def listed(mistakes: Iterable[str]) -> DublintError:
    """One error for all these mistakes, with a line for each."""
    return DublintError("\n".join(list(dict.fromkeys(mistakes))[:MOST_MISTAKES_SHOWN]))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or failing that, a short list of them all."""
    choices = list(choices)
    usual = [meant for meant in _USUAL_MEANING.get(word.lower(), ()) if meant in choices]
    if best := (usual[0] if usual else nearest(word, choices, 0.6)):
        return f" Did you mean “{best}”?"
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 40 else ""


def choice(written: str, choices: Collection[str], what: str) -> str:
    """The choice that was written, in any letter case. Raises ValueError, with the nearest one, if it is none."""
    if (word := written.strip().lower()) not in choices:
        raise ValueError(f"“{written}” is not {what}.{suggest(written, choices)}")
    return word


def _read(kind: Any, written: Any, path: KeyPath, mistakes: list[Mistake]) -> Any:
    """What was written, as the annotated kind. A mistake is added to the list, so that reading can go on."""
    try:
        return _converted(kind, written, path, mistakes)
    except ValueError as error:
        mistakes.append((path, str(error)))
        return None


def _converted(kind: Any, written: Any, path: KeyPath, mistakes: list[Mistake]) -> Any:
    if scalar := _SCALARS.get(kind):
        return scalar(written, path)
    origin, inner = get_origin(kind), get_args(kind)
    if origin is None:
        return _section(kind, written, path, mistakes)
    if origin is Literal:
        return choice(_text(written, path), inner, f"a choice for {_key(path)}")
    if origin is Annotated:
        return inner[1](_converted(inner[0], written, path, mistakes))
    if origin is tuple:
        items = written if isinstance(written, list) else [written]  # one item may stand alone
        return tuple(_read(inner[0], item, (*path, at), mistakes) for at, item in enumerate(items))
    if origin is dict:
        return {
            _read(inner[0], key, (*path, key), mistakes): _read(inner[1], item, (*path, key), mistakes)
            for key, item in _mapping(written, path).items()
        }
    # A union. Its first member is for indented lines, and its last for anything else.
    members = [member for member in inner if member is not type(None)]
    return _converted(members[0 if isinstance(written, dict) else -1], written, path, mistakes)


def _section(kind: type[Section], written: Any, path: KeyPath, mistakes: list[Mistake]) -> Section:
    before = len(mistakes)
    stated = {}
    for key, item in _mapping(kind.spelled_out({} if written is None else written), path).items():
        if (setting := kind.settings.get(key.lower().replace("_", "-"))) is None:
            mistakes.append(((*path, key), f"“{key}” is not a setting here.{suggest(key, kind.settings)}"))
        elif item is not None:
            stated[setting.attribute] = _read(kind.annotations()[setting.attribute], item, (*path, key), mistakes)
        elif not setting.needed:
            # A key with nothing after it returns to its default, which is how an inherited setting is undone.
            stated[setting.attribute] = setting.default
    for key, setting in kind.settings.items() if len(mistakes) == before else ():
        if setting.needed and stated.get(setting.attribute) in (None, "", {}):
            mistakes.append((path, f"“{key}” is needed here."))
    section = kind(**stated)
    if len(mistakes) == before and (fault := section.fault()):
        raise ValueError(fault)
    return section


def _key(path: KeyPath) -> str:
    return next((step for step in reversed(path) if isinstance(step, str)), "the file")


def _expected(what: str, written: object, path: KeyPath) -> ValueError:
    return ValueError(f"{_key(path)} takes {what}" + (f", not “{written[:60]}”." if isinstance(written, str) else "."))


def _mapping(written: object, path: KeyPath) -> dict[str, Any]:
    if not isinstance(written, dict):
        raise _expected("indented “name: value” lines", written, path)
    return written


def _text(written: object, path: KeyPath) -> str:
    if not isinstance(written, str):
        what = "one piece of text (put it in quotes if it starts with [ or {, or holds a colon)"
        raise _expected(what, written, path)
    return written


def _number(written: object, path: KeyPath) -> int:
    if not re.fullmatch("[0-9]{1,9}", str(written)):
        raise _expected("a whole number", written, path)
    return int(str(written))


def _truth(written: object, path: KeyPath) -> bool:
    if str(written).lower() not in _TRUTH:
        raise _expected("yes or no", written, path)
    return _TRUTH[str(written).lower()]


_SCALARS = {str: _text, int: _number, bool: _truth}
