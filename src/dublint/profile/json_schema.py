"""The profile language as a JSON Schema, for editors to complete and check a profile as it is typed."""

from typing import Annotated, Any, Literal, cast, get_args, get_origin

from dublint.profile.schema import Condition, Context, Document, FieldSpec, Match, RuleSetting
from dublint.profile.section import Section, annotations

_Schema = dict[str, Any]

# An editor's YAML reads 2001 as a number, and `on` and `off` as booleans.
_SCALARS: dict[type, _Schema] = {
    str: {"type": ["string", "number", "boolean"]},
    int: {"type": "integer", "minimum": 0},
    bool: {"enum": [True, False, "yes", "no", "on", "off"]},
    type(None): {"type": "null"},
}


def json_schema() -> _Schema:
    definitions = {kind.__name__: _section(kind) for kind in (FieldSpec, Context, Condition, Match, RuleSetting)}
    on_a_field = definitions["Condition"]["properties"].pop("values")["anyOf"][0]["additionalProperties"]
    definitions["Condition"]["patternProperties"] = {r"\.": on_a_field}
    severity = definitions["RuleSetting"]["properties"]["severity"]
    for name, shorthand in (
        ("RuleSetting", severity),
        ("FieldSpec", _of(Literal["off"])),
        ("Context", _of(Literal["off"])),
    ):
        definitions[name] = {"anyOf": [definitions[name], shorthand, _of(type(None))]}
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Dublint profile"}
    return {**heading, **_section(Document), "$defs": definitions}


def _section(kind: type[Section]) -> _Schema:
    properties = {}
    for key, setting in kind.settings.items():
        own = _of(annotations(cast(type, kind))[setting.attribute] | None)  # any setting may be left empty
        properties[key] = {"description": setting.description, **own} if setting.description else own
    return {"description": kind.__doc__, "type": "object", "properties": properties, "additionalProperties": False}


def _of(annotation: Any) -> _Schema:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is None:
        return _SCALARS.get(annotation) or {"$ref": f"#/$defs/{annotation.__name__}"}
    if origin is Literal:
        return {"enum": [*inner, *(truth for word, truth in (("on", True), ("off", False)) if word in inner)]}
    if origin is Annotated:
        return _of(inner[0])
    if origin is tuple:
        return {"anyOf": [_of(inner[0]), {"type": "array", "items": _of(inner[0])}]}
    if origin is dict:
        return {"type": "object", "propertyNames": _of(inner[0]), "additionalProperties": _of(inner[1])}
    return {"anyOf": [_of(member) for member in inner]}
