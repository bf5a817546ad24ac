"""Write JSON-LD and Turtle with DCMI Terms. Both stream, which a graph library can't."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from dublint.formats.documents.identifiers import as_iri, is_iri, own_id
from dublint.formats.documents.writing import lose_extra, published_values
from dublint.formats.dublin_core import terms
from dublint.formats.source import ReportLoss, WriteOptions
from dublint.io import atomic_text
from dublint.io.xml.markup import RDFS, legal, uri
from dublint.model import Record
from dublint.profile import Profile

_PREFIXES = {"dcterms": terms.TERMS, "rdfs": uri(RDFS), "field": terms.FIELDS, "dublint": terms.OWN}
_LOCAL_NAME = re.compile(r"\w(?:[\w.-]*\w)?", re.ASCII)


class _Object(NamedTuple):
    text: str
    lang: str | None = None
    is_iri: bool = False


class _Node(NamedTuple):
    iri: str | None
    classes: tuple[str, ...]
    statements: dict[str, list[_Object]]


def write_turtle(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write the records as one Turtle file."""
    with atomic_text(path) as out:
        out.write(turtle_prefixes(_PREFIXES))
        for node in _nodes(records, options.profile, lose):
            lines = [f"a {', '.join(map(turtle_name, node.classes))}"] if node.classes else []
            for property, objects in node.statements.items():
                lines.append(f"{turtle_name(property)} " + ",\n        ".join(map(_turtle_object, objects)))
            out.write(turtle_statement(turtle_name(node.iri) if node.iri else "[]", lines))


def write_json_ld(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write the records as one JSON-LD graph."""
    with atomic_text(path) as out:
        out.write(f'{{\n"@context": {json.dumps(_PREFIXES, indent=2)},\n"@graph": [')
        for number, node in enumerate(_nodes(records, options.profile, lose)):
            said: dict[str, object] = {"@id": node.iri, "@type": [_compact(name) or name for name in node.classes]}
            for property, objects in node.statements.items():
                said[_compact(property) or property] = list(map(_json_object, objects))
            entries = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in said.items() if value)
            out.write("," * bool(number) + "\n{\n" + ",\n".join(entries) + "\n}")
        out.write("\n]\n}\n")


def _nodes(records: Iterable[Record], profile: Profile, lose: ReportLoss) -> Iterator[_Node]:
    """The records, and then a description of each property that is not DCMI's."""
    used: set[int] = set()  # two records with one IRI would merge; a hash that collides only costs a record its IRI
    fields: dict[str, None] = {}
    for record in records:
        lose_extra(record, lose)
        iri = _subject(record)
        classes = (terms.RECORD_CLASS, terms.PAGE_CLASS) if record.is_page else (terms.RECORD_CLASS,)
        yield _Node(None if hash(iri) in used else iri, classes, _statements(record, profile, lose))
        used.add(hash(iri))
        fields |= dict.fromkeys(record.fields)
    for field in fields:
        own = terms.rdf_property(profile, field)
        if own.startswith(terms.FIELDS):
            statements = {f"{uri(RDFS)}label": [_Object(legal(profile.label(field)))]}
            if term := terms.term_of(profile, field):
                statements[f"{uri(RDFS)}subPropertyOf"] = [_Object(terms.TERMS + term.name, is_iri=True)]
            yield _Node(own, (), statements)


def _subject(record: Record) -> str | None:
    address = next(
        (text for text in record.texts("dc.identifier.uri") if text.startswith("http") and is_iri(text)), None
    )
    id = own_id(record)
    return address or (as_iri(id) if id else None)


def _statements(record: Record, profile: Profile, lose: ReportLoss) -> dict[str, list[_Object]]:
    statements: dict[str, list[_Object]] = defaultdict(list)
    for field in record.fields:
        term, holds_iris = terms.term_of(profile, field), terms.holds_iris(profile, field)
        properties = dict.fromkeys((term and terms.TERMS + term.name, terms.rdf_property(profile, field)))
        for value in published_values(record, field, lose):
            linked = holds_iris and is_iri(value.text)
            for property in filter(None, properties):
                statements[property].append(_Object(value.text, None if linked else value.lang, linked))
    known = {
        "id": [own_id(record)],
        "pageOf": [record.parent],
        "collection": record.collections,
        "file": [file.name for file in record.files],
    }
    for name, texts in known.items():
        if objects := [_Object(legal(text)) for text in texts if text]:
            statements[terms.OWN + name] = objects
    return statements


def _compact(iri: str, prefixes: Mapping[str, str] = _PREFIXES) -> str | None:
    for prefix, start in prefixes.items():
        if iri.startswith(start) and _LOCAL_NAME.fullmatch(iri, len(start)):
            return f"{prefix}:{iri.removeprefix(start)}"
    return None


def turtle_prefixes(prefixes: Mapping[str, str]) -> str:
    """The lines that declare prefixes at the top of a Turtle file."""
    return "".join(f"@prefix {prefix}: <{start}> .\n" for prefix, start in prefixes.items())


def turtle_statement(subject: str, pairs: Iterable[str]) -> str:
    """A paragraph of Turtle about one subject. Each pair is a property with its objects."""
    return f"\n{subject}\n    " + " ;\n    ".join(pairs) + " .\n"


def turtle_name(iri: str, prefixes: Mapping[str, str] = _PREFIXES) -> str:
    """An IRI as Turtle writes it, with one of the prefixes if any fits."""
    return _compact(iri, prefixes) or f"<{iri}>"


def _turtle_object(one: _Object) -> str:
    """Turtle takes JSON's escapes."""
    if one.is_iri:
        return turtle_name(one.text)
    return json.dumps(one.text, ensure_ascii=False) + (f"@{one.lang}" if one.lang else "")


def _json_object(one: _Object) -> object:
    if one.is_iri:
        return {"@id": one.text}
    return {"@value": one.text, "@language": one.lang} if one.lang else one.text
