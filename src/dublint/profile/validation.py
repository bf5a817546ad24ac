"""Reading a YAML file into sections. Each mistake is told with its line and the nearest valid word."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

from dublint.model import DublintError
from dublint.profile.section import Section, annotations
from dublint.profile.yaml_text import KeyPath, YamlText
from dublint.values.nearest import nearest

S = TypeVar("S", bound=Section)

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


def validate(section: type[S], parsed: YamlText) -> S:
    """The file as this section, or an error that lists every mistake."""
    mistakes: list[tuple[KeyPath, str]] = []
    read: S = _part(partial(_section, section), parsed.data, (), mistakes)
    if mistakes:
        raise listed(parsed.describe(*one) for one in sorted(mistakes, key=lambda one: parsed.line_of(one[0])))
    return read


def validate_file(section: type[S], parsed: YamlText, version_key: str, noun: str, has: str) -> S:
    """As `validate`, for a whole file whose format has a version. `has` says how such a file begins."""
    if not isinstance(parsed.data, dict):
        raise DublintError.at(parsed.name, f"{'is empty' if parsed.data is None else f'is not a {noun}'}. {has}")
    version = section.settings[version_key].default
    if str(parsed.data.get(version_key) or version).strip() != str(version):
        cause = f"this Dublint reads version {version} of a {noun}. A later one needs a newer Dublint."
        raise DublintError(parsed.describe([version_key], cause))
    return validate(section, parsed)


def listed(mistakes: Iterable[str]) -> DublintError:
    return DublintError("\n".join(list(dict.fromkeys(mistakes))[:MOST_MISTAKES_SHOWN]))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or failing that, a short list of them all."""
    choices = list(choices)
    usual = [meant for meant in _USUAL_MEANING.get(word.lower(), ()) if meant in choices]
    if best := (usual[0] if usual else nearest(word, choices, 0.6)):
        return f" Did you mean “{best}”?"
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 40 else ""


# A reader raises ValueError for its own value, and adds the mistakes of that value's parts to the list.
_Reader = Callable[[Any, KeyPath, list[tuple[KeyPath, str]]], Any]


@cache
def _reader(annotation: Any) -> _Reader:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is None and issubclass(annotation, Section):
        return partial(_section, annotation)
    if origin is None:
        scalar = {str: _text, int: _number, bool: _truth}[annotation]
        return lambda written, path, _: scalar(written, _key(path))
    if origin is Literal:
        return lambda written, path, _: _choice(_text(written, _key(path)), inner, f"a choice for {_key(path)}")
    if origin is Annotated:
        return lambda written, path, mistakes: inner[1](_reader(inner[0])(written, path, mistakes))
    if origin is tuple:
        return lambda written, path, mistakes: _list(_reader(inner[0]), written, path, mistakes)
    if origin is dict:
        return lambda written, path, mistakes: _entries(inner[0], _reader(inner[1]), written, path, mistakes)
    # A union. Its first member is for indented lines, and its last for anything else.
    members = [_reader(member) for member in inner if member is not type(None)]
    return lambda written, path, mistakes: members[0 if isinstance(written, dict) else -1](written, path, mistakes)


def _key(path: KeyPath) -> str:
    return next((step for step in reversed(path) if isinstance(step, str)), "the file")


def _expected(key: str, what: str, written: object) -> ValueError:
    return ValueError(f"{key} takes {what}" + (f", not “{written[:60]}”." if isinstance(written, str) else "."))


def _text(written: object, key: str) -> str:
    if not isinstance(written, str):
        raise _expected(key, "one piece of text (put it in quotes if it starts with [ or {, or holds a colon)", written)
    return written


def _number(written: object, key: str) -> int:
    if not (str(written).isascii() and str(written).isdigit() and len(str(written)) < 10):
        raise _expected(key, "a whole number", written)
    return int(str(written))


def _truth(written: object, key: str) -> bool:
    if str(written).lower() not in _TRUTH:
        raise _expected(key, "yes or no", written)
    return _TRUTH[str(written).lower()]


def _choice(written: str, choices: tuple[str, ...], what: str) -> str:
    if (word := written.strip().lower()) not in choices:
        raise ValueError(f"“{written}” is not {what}.{suggest(written, choices)}")
    return word


def _part(read: _Reader, written: Any, path: KeyPath, mistakes: list[tuple[KeyPath, str]]) -> Any:
    try:
        return read(written, path, mistakes)
    except ValueError as error:
        mistakes.append((path, str(error)))
        return None


def _list(read: _Reader, written: Any, path: KeyPath, mistakes: list[tuple[KeyPath, str]]) -> tuple[Any, ...]:
    """One item may stand alone."""
    items = written if isinstance(written, list) else [written]
    return tuple(_part(read, item, (*path, at), mistakes) for at, item in enumerate(items))


def _lines(written: Any, path: KeyPath) -> dict[str, Any]:
    if not isinstance(written, dict):
        raise _expected(_key(path), "indented “name: value” lines", written)
    return written


def _entries(keys: Any, read: _Reader, written: Any, path: KeyPath, mistakes: list[tuple[KeyPath, str]]) -> Any:
    def name(key: str, *_: object) -> str:
        return _choice(key, get_args(keys), f"one of the {_key(path)}") if get_origin(keys) is Literal else key

    return {
        _part(name, key, (*path, key), mistakes): _part(read, item, (*path, key), mistakes)
        for key, item in _lines(written, path).items()
    }


def _section(kind: type[Section], written: Any, path: KeyPath, mistakes: list[tuple[KeyPath, str]]) -> Section:
    before = len(mistakes)
    given = _lines(kind.spelled_out({} if written is None else written), path)
    stated = {}
    for key, item in given.items():
        if (setting := kind.settings.get(key.lower().replace("_", "-"))) is None:
            mistakes.append(((*path, key), f"“{key}” is not a setting here.{suggest(key, kind.settings)}"))
        elif item is not None:
            stated[setting.attribute] = _part(
                _reader(annotations(cast(type, kind))[setting.attribute]), item, (*path, key), mistakes
            )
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
