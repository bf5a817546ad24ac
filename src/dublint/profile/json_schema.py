"""The profile language as a JSON Schema, for editors to complete and check a profile as it is typed."""

from typing import Any

from dublint.profile.schema import Document, RuleSetting

_YES_OR_NO = {"enum": [True, False, "yes", "no", "on", "off"]}
_EMPTY = {"type": "null"}
# An editor's YAML 1.1 reads `on` and `off` as booleans.
_OFF = {"enum": ["off", False]}


def json_schema() -> dict[str, Any]:
    schema = _with_shorthands(Document.model_json_schema())
    severities = RuleSetting.model_json_schema()["properties"]["severity"]["anyOf"][0]["enum"]
    definitions = schema["$defs"]
    for name, shorthand in (
        ("RuleSetting", {"enum": [*severities, True, False]}),
        ("FieldSpec", _OFF),
        ("Context", _OFF),
    ):
        definitions[name] = {"anyOf": [definitions[name], shorthand, _EMPTY]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "Dublint profile"}


def _with_shorthands(node: Any) -> Any:
    """Any setting may be left empty, and yes and no are booleans."""
    if isinstance(node, list):
        return [_with_shorthands(item) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("type") == "boolean":
        return _YES_OR_NO | {key: node[key] for key in ("description", "default") if key in node}
    if "off" in node.get("enum", ()):
        return {"enum": [*node["enum"], True, False]}
    loosened = {key: _with_shorthands(value) for key, value in node.items() if key != "properties"}
    if "properties" in node:
        loosened["properties"] = {name: _or_empty(_with_shorthands(one)) for name, one in node["properties"].items()}
    return loosened


def _or_empty(setting: dict[str, Any]) -> dict[str, Any]:
    described = {"description": setting.pop("description")} if "description" in setting else {}
    setting.pop("title", None)
    setting.pop("default", None)
    return {**described, "anyOf": [*(one for one in setting.get("anyOf", [setting]) if one != _EMPTY), _EMPTY]}
