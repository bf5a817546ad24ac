"""Mistakes in a YAML file, told with their line and the nearest valid word."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar, get_args, get_type_hints

from pydantic import BaseModel, ValidationError

from dublint.model import DublintError
from dublint.profile.yaml_text import YamlText
from dublint.values.nearest import nearest

M = TypeVar("M", bound=BaseModel)

MOST_MISTAKES_SHOWN = 20

# Words that people reach for, which no spelling distance would connect with the right key.
_USUAL_MEANING = {
    "required": "obligation",
    "mandatory": "obligation",
    "type": "kind",
    "regex": "pattern",
    "values": "terms",
    "vocabulary": "terms",
    "aliases": "columns",
    "name": "title",
    "notes": "guidance",
    "description": "definition",
    "multiple": "repeatable",
}
_EXPECTED = {
    "bool": "yes or no",
    "int": "a whole number",
    "string": "one piece of text (put it in quotes if it starts with [ or {, or holds a colon)",
    "tuple": "a list, such as [one, two]",
    "dict": "indented “name: value” lines",
    "model": "indented “name: value” lines",
}


def validate(model: type[M], parsed: YamlText) -> M:
    """The file as this model, or an error that lists every mistake."""
    try:
        return model.model_validate(parsed.data)
    except ValidationError as error:
        by_line: dict[int, str] = {}
        for mistake in error.errors():
            # A union reports once for each alternative. A misspelled key explains the most.
            line = parsed.line_of(mistake["loc"])
            if line not in by_line or mistake["type"] in ("extra_forbidden", "value_error"):
                by_line[line] = parsed.describe(mistake["loc"], _explain(model, dict(mistake)))
        raise listed(by_line[line] for line in sorted(by_line)) from None


def listed(mistakes: Iterable[str]) -> DublintError:
    return DublintError("\n".join(list(dict.fromkeys(mistakes))[:MOST_MISTAKES_SHOWN]))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or failing that, a short list of them all."""
    choices = list(choices)
    usual = _USUAL_MEANING.get(word.lower())
    if best := (usual if usual in choices else nearest(word, choices, 0.6)):
        return f" Did you mean “{best}”?"
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 40 else ""


def _explain(model: type[BaseModel], mistake: dict[str, Any]) -> str:
    keys = [step for step in mistake["loc"] if isinstance(step, str) and "[" not in step]
    key = keys[-1] if keys else "the file"
    kind, given = mistake["type"], mistake["input"]
    if kind == "extra_forbidden":
        return f"“{key}” is not a setting here.{suggest(key, _keys_at(model, keys[:-1]))}"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", mistake["ctx"]["expected"])
        what = "a rule" if mistake["loc"][-1] == "[key]" else f"a choice for {key}"
        usual = {"mandatory": "required", "forbidden": "not-used", "organisation": "organization"}.get(str(given))
        return f"“{given}” is not {what}.{suggest(usual or str(given), choices)}"
    if kind == "missing":
        return f"“{key}” is needed here."
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return f"{key} takes {expected}" + (f", not “{given[:60]}”." if isinstance(given, str) else ".")
    return f"{key}: {mistake['msg'].removeprefix('Value error, ')}."


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for index, step in enumerate(path):
        if step in fields and (inner := next(_models_in(fields[step].annotation), None)):
            return _keys_at(inner, path[index + 1 :])
    # What is left of the path is a key of the user's own, such as a field's name in a condition.
    extra = next(_models_in(get_type_hints(model).get("__pydantic_extra__")), None) if path else None
    return _keys_at(extra, []) if extra and path[-1] == extra.__name__ else list(fields)


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
