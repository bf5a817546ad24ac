"""Write JSON-LD and Turtle with DCMI Terms. Both stream, which a graph library can't."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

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

_Object = str | dict[str, str]  # as JSON-LD has it: plain text, an @id, or a @value with its @language
_Statements = dict[str, list[_Object]]  # by property
_Node = tuple[str | None, tuple[str, ...], _Statements]


def write_turtle(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write the records as one Turtle file."""
    with atomic_text(path) as out:
        out.write(turtle_prefixes(_PREFIXES))
        for iri, classes, statements in _nodes(records, options.profile, lose):
            lines = [f"a {', '.join(map(turtle_name, classes))}"] if classes else []
            for property, objects in statements.items():
                lines.append(f"{turtle_name(property)} " + ",\n        ".join(map(_turtle_object, objects)))
            out.write(turtle_statement(turtle_name(iri) if iri else "[]", lines))


def write_json_ld(records: Iterable[Record], path: Path, options: WriteOptions, lose: ReportLoss) -> None:
    """Write the records as one JSON-LD graph."""
    with atomic_text(path) as out:
        out.write(f'{{\n"@context": {json.dumps(_PREFIXES, indent=2)},\n"@graph": [')
        for number, (iri, classes, statements) in enumerate(_nodes(records, options.profile, lose)):
            said: dict[str, object] = {"@id": iri, "@type": [_compact(name) or name for name in classes]}
            said |= {_compact(property) or property: objects for property, objects in statements.items()}
            entries = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in said.items() if value)
            out.write("," * bool(number) + "\n{\n" + ",\n".join(entries) + "\n}")
        out.write("\n]\n}\n")


def _nodes(records: Iterable[Record], profile: Profile, lose: ReportLoss) -> Iterator[_Node]:
    """The IRI, classes and statements of each record, and then of each property that is not DCMI's."""
    used: set[int] = set()  # two records with one IRI would merge; a hash that collides only costs a record its IRI
    fields: dict[str, None] = {}
    for record in records:
        lose_extra(record, lose)
        iri = _subject(record)
        classes = (terms.RECORD_CLASS, terms.PAGE_CLASS) if record.is_page else (terms.RECORD_CLASS,)
        yield None if hash(iri) in used else iri, classes, _statements(record, profile, lose)
        used.add(hash(iri))
        fields |= dict.fromkeys(record.fields)
    for field in fields:
        own = terms.rdf_property(profile, field)
        if own.startswith(terms.FIELDS):
            statements: _Statements = {f"{uri(RDFS)}label": [legal(profile.label(field))]}
            if term := terms.term_of(profile, field):
                statements[f"{uri(RDFS)}subPropertyOf"] = [{"@id": terms.TERMS + term.name}]
            yield own, (), statements


def _subject(record: Record) -> str | None:
    addresses = (text for text in record.texts("dc.identifier.uri") if text.startswith("http") and is_iri(text))
    id = own_id(record)
    return next(addresses, None) or (as_iri(id) if id else None)


def _statements(record: Record, profile: Profile, lose: ReportLoss) -> _Statements:
    statements: _Statements = defaultdict(list)
    for field in record.fields:
        term, holds_iris = terms.term_of(profile, field), terms.holds_iris(profile, field)
        properties = dict.fromkeys((term and terms.TERMS + term.name, terms.rdf_property(profile, field)))
        for value in published_values(record, field, lose):
            literal: _Object = {"@value": value.text, "@language": value.lang} if value.lang else value.text
            stated = {"@id": value.text} if holds_iris and is_iri(value.text) else literal
            for property in filter(None, properties):
                statements[property].append(stated)
    known = {
        "id": [own_id(record)],
        "pageOf": [record.parent],
        "collection": record.collections,
        "file": [file.name for file in record.files],
    }
    for name, texts in known.items():
        for text in filter(None, texts):
            statements[terms.OWN + name].append(legal(text))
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
    if isinstance(one, str):
        return json.dumps(one, ensure_ascii=False)
    return turtle_name(one["@id"]) if "@id" in one else f"{_turtle_object(one['@value'])}@{one['@language']}"
