"""Just enough Turtle to write records and nested shapes that a person can read, in the same order every time."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from dublint.formats.documents.carrying import legal

# A blank node. Its objects are names, text, numbers, nodes, tuples (RDF lists), or lists of those (several objects).
BlankNode = Mapping[str, Any]

_LOCAL_NAME = re.compile(r"\w(?:[\w.-]*\w)?", re.ASCII)
_LONGEST_LINE = 100


class TurtleName(str):
    """An IRI as Turtle writes it, which is not to be quoted as text is."""


class Prefixes(dict[str, str]):
    """The namespaces that a file abbreviates, by their prefixes."""

    def declarations(self) -> str:
        """The lines that open a Turtle file."""
        return "".join(f"@prefix {prefix}: <{start}> .\n" for prefix, start in self.items())

    def compact(self, iri: str) -> str | None:
        """The IRI as a prefix and a local name, if it can be written so."""
        for prefix, start in self.items():
            if iri.startswith(start) and _LOCAL_NAME.fullmatch(iri, len(start)):
                return f"{prefix}:{iri.removeprefix(start)}"
        return None

    def name(self, iri: str) -> TurtleName:
        """The IRI in its shortest form."""
        return TurtleName(self.compact(iri) or f"<{iri}>")


def literal(text: object, lang: str | None = None) -> str:
    """A text or a number as an object. Turtle takes JSON's escapes."""
    return json.dumps(text, ensure_ascii=False) + (f"@{lang}" if lang else "")


def statement(subject: str, predicates: Iterable[str]) -> str:
    """A subject with all that is said of it: each predicate with its objects."""
    return f"\n{subject}\n    " + " ;\n    ".join(predicates) + " .\n"


def predicates_of(node: BlankNode, indent: str = "    ") -> list[str]:
    """Each predicate of a node with one of its objects, which may be further nodes."""
    objects = ((key, one) for key, value in node.items() for one in (value if isinstance(value, list) else [value]))
    return [f"{key} {_object(one, indent)}" for key, one in objects]


def _object(value: Any, indent: str) -> str:
    inner = f"{indent}    "
    if isinstance(value, Mapping):
        return _enclosed("[", predicates_of(value, inner), " ;", "]", indent)
    if isinstance(value, tuple):
        return _enclosed("(", [_object(one, inner) for one in value], "", ")", indent)
    if isinstance(value, TurtleName):
        return value
    return literal(legal(value) if isinstance(value, str) else value)


def _enclosed(opening: str, parts: list[str], mark: str, closing: str, indent: str) -> str:
    line = " ".join(filter(None, (opening, f"{mark} ".join(parts), closing)))
    if len(indent + line) <= _LONGEST_LINE and "\n" not in line:
        return line
    return f"{opening}\n{indent}    " + f"{mark}\n{indent}    ".join(parts) + f"\n{indent}{closing}"
