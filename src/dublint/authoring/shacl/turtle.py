"""Just enough Turtle to write nested shapes that a person can read, in the same order every time."""

import json
import re
from collections.abc import Mapping
from typing import Any

from dublint.formats.documents.carrying import legal
from dublint.formats.dublin_core import terms

PREFIXES = {
    "sh": "http://www.w3.org/ns/shacl#",
    "dcterms": terms.TERMS,
    "field": terms.FIELDS,
    "shape": f"{terms.OWN}shape:",
    "dublint": terms.OWN,
}
_LONGEST_LINE = 100

# A blank node. Its objects are names, text, numbers, nodes, tuples (RDF lists), or lists of those (several objects).
Node = Mapping[str, Any]


class Name(str):
    """An IRI, as Turtle writes it."""


def named(iri: str) -> Name:
    for prefix, start in PREFIXES.items():
        if iri.startswith(start) and re.fullmatch(r"\w(?:[\w.-]*\w)?", iri.removeprefix(start), re.ASCII):
            return Name(f"{prefix}:{iri.removeprefix(start)}")
    return Name(f"<{iri}>")


def preamble() -> str:
    return "".join(f"@prefix {prefix}: <{start}> .\n" for prefix, start in PREFIXES.items())


def statement(subject: Name, node: Node) -> str:
    return f"\n{subject}\n    " + " ;\n    ".join(_pairs(node, "    ")) + " .\n"


def _pairs(node: Node, indent: str) -> list[str]:
    objects = ((key, one) for key, value in node.items() for one in (value if isinstance(value, list) else [value]))
    return [f"{key} {_object(one, indent)}" for key, one in objects]


def _object(value: Any, indent: str) -> str:
    inner = f"{indent}    "
    if isinstance(value, Mapping):
        return _enclosed("[", _pairs(value, inner), " ;", "]", indent)
    if isinstance(value, tuple):
        return _enclosed("(", [_object(one, inner) for one in value], "", ")", indent)
    if isinstance(value, Name):
        return value
    return json.dumps(legal(value) if isinstance(value, str) else value, ensure_ascii=False)


def _enclosed(opening: str, parts: list[str], mark: str, closing: str, indent: str) -> str:
    line = " ".join(filter(None, (opening, f"{mark} ".join(parts), closing)))
    if len(indent + line) <= _LONGEST_LINE and "\n" not in line:
        return line
    return f"{opening}\n{indent}    " + f"{mark}\n{indent}    ".join(parts) + f"\n{indent}{closing}"
