"""Term lists and local authority files: plain text, CSV or SKOS."""

import csv
import io
import re
from pathlib import Path

from dublint.model import DublintError
from dublint.profile.yaml_text import read_text

MAX_VOCABULARY_BYTES = 50_000_000

Vocabulary = tuple[list[str], dict[str, str]]  # the terms, and the term for each variant label

_RDF_SYNTAX = {".ttl": "turtle", ".nt": "nt", ".rdf": "xml", ".xml": "xml", ".skos": "xml"}
_TERM_HEADING = re.compile(r"(skos:)?(terms?|names?|labels?|headings?|subjects?|(pref|authori[sz]ed).*)", re.I)
_VARIANT_HEADING = re.compile(r"(skos:)?(variant|alt|hidden|use for|used for|see from|synonym).*", re.I)


def read_vocabulary(path: Path) -> Vocabulary:
    text = read_text(path, MAX_VOCABULARY_BYTES)
    suffix = path.suffix.lower()
    if suffix in _RDF_SYNTAX:
        entries = _skos(text, path, _RDF_SYNTAX[suffix])
    elif suffix in (".csv", ".tsv"):
        entries = _table(text, path)
    else:
        entries = [(line.strip(), []) for line in text.splitlines() if not line.startswith("#")]
    terms = dict.fromkeys(term for term, _ in entries if term)
    if not terms:
        raise DublintError.at(path, "holds no terms.")
    claims: dict[str, set[str]] = {}
    for term, labels in entries:
        for label in labels:
            if term and label and label not in terms:
                claims.setdefault(label, set()).add(term)
    # A variant of two terms can't be corrected to either.
    return list(terms), {label: owners.pop() for label, owners in claims.items() if len(owners) == 1}


def _table(text: str, path: Path) -> list[tuple[str, list[str]]]:
    """Headings choose the columns. Without them the first column is the term, and the others are its variants."""
    first = text.lstrip().partition("\n")[0]
    delimiter = "\t" if "\t" in first else ";" if ";" in first and "," not in first.partition(";")[0] else ","
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text, None), delimiter=delimiter)]
    except csv.Error as error:
        raise DublintError.at(path, f"is not a readable table ({error}).") from None
    rows = [row for row in rows if any(row)]
    term_at = next((i for i, cell in enumerate(rows[0]) if _TERM_HEADING.fullmatch(cell)), None) if rows else None
    if term_at is None:
        return [(row[0], _labels(row[1:])) for row in rows]
    variants_at = [index for index, cell in enumerate(rows[0]) if _VARIANT_HEADING.fullmatch(cell)]
    return [
        (row[term_at], _labels([row[index] for index in variants_at if index < len(row)]))
        for row in rows[1:]
        if term_at < len(row)
    ]


def _labels(cells: list[str]) -> list[str]:
    return [label.strip() for cell in cells for label in re.split(r"\|+|;", cell)]


def _skos(text: str, path: Path, syntax: str) -> list[tuple[str, list[str]]]:
    from rdflib import SKOS, Graph, Literal

    graph = Graph()
    try:
        graph.parse(data=text.strip(), format=syntax if text.lstrip().startswith("<") or syntax != "xml" else "turtle")
    except Exception as error:  # each of rdflib's parsers raises errors of its own
        raise DublintError.at(path, f"is not readable SKOS ({' '.join(str(error).split())[:200]}).") from None
    entries = []
    for concept, term in sorted(graph.subject_objects(SKOS.prefLabel), key=lambda pair: str(pair[1])):
        if isinstance(term, Literal) and (concept, None, SKOS.ConceptScheme) not in graph:
            others = [*graph.objects(concept, SKOS.altLabel), *graph.objects(concept, SKOS.hiddenLabel)]
            same_language = [one for one in others if getattr(one, "language", None) in (None, term.language)]
            entries.append((str(term).strip(), [str(label).strip() for label in same_language]))
    return entries
