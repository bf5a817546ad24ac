"""Term lists and local authority files: plain text, CSV or SKOS."""

import csv
import io
import re
from pathlib import Path

from dublint.model import DublintError
from dublint.profile.yaml_text import read_text
from dublint.values.text import composed

MAX_VOCABULARY_BYTES = 50_000_000

_NOT_TEXT = (".xlsx", ".xlsm", ".xls", ".ods", ".doc", ".docx", ".odt", ".rtf", ".pdf")
_ROWS_ABOVE_HEADINGS = 5
_RDF_SYNTAX = {".ttl": "turtle", ".nt": "nt", ".rdf": "xml", ".xml": "xml", ".skos": "xml"}
_TERM_HEADING = re.compile(
    r"(skos:)?(terms?|names?|labels?|headings?|subjects?|pref(label|erred).*|authori[sz]ed.*)", re.I
)
_VARIANT_HEADING = re.compile(r"(skos:)?(variant|alt(label|ernat|\b)|hidden|use for|used for|see from|synonym).*", re.I)


def read_vocabulary(path: Path) -> tuple[list[str], dict[str, str]]:
    """Read a `terms-file`: its terms, and the term for each variant label. The file's suffix tells its form."""
    suffix = path.suffix.lower()
    if suffix in _NOT_TEXT:
        raise DublintError.at(path, f"terms can't be read from {suffix}. Save them as CSV UTF-8, or as plain text.")
    text = read_text(path, MAX_VOCABULARY_BYTES)
    if suffix in _RDF_SYNTAX:
        entries = _skos(text, path, _RDF_SYNTAX[suffix])
    elif suffix in (".csv", ".tsv"):
        entries = _table(text, path)
    else:
        entries = [(line, []) for line in text.splitlines() if not line.startswith("#")]
    entries = [(_tidy(term), [_tidy(label) for label in labels]) for term, labels in entries]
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


def _tidy(text: str) -> str:
    """As the safe fixes leave a value, or no value could ever match."""
    return composed(" ".join(text.split()))


def _table(text: str, path: Path) -> list[tuple[str, list[str]]]:
    """Headings choose the columns. Without them the first column is the term, and the others are its variants."""
    stated = re.match(r'"?sep=(.)"?[,;\t]*\s', text)
    text = text[stated.end() :] if stated else text
    first = text.lstrip().partition("\n")[0]
    usual = "\t" if "\t" in first else ";" if ";" in first and "," not in first.partition(";")[0] else ","
    delimiters = [stated[1]] if stated else list(dict.fromkeys([usual, *",;\t"]))
    for delimiter in delimiters:
        head = _rows(text[:5000], delimiter, path)[: _ROWS_ABOVE_HEADINGS + 1]
        for at, row in enumerate(head):
            term_at = next((index for index, cell in enumerate(row) if _TERM_HEADING.fullmatch(cell)), None)
            variants_at = [index for index, cell in enumerate(row) if _VARIANT_HEADING.fullmatch(cell)]
            # Further down, “Names” alone may well be a term.
            if term_at is not None and (variants_at or (at == 0 and delimiter == delimiters[0])):
                # A list of one column has nothing to separate: its commas are those of “Lind, Ada”.
                below = _rows(text, delimiter if len(row) > 1 else "\t", path)[at + 1 :]
                return [
                    (cells[term_at], _labels([cells[index] for index in variants_at if index < len(cells)]))
                    for cells in below
                    if term_at < len(cells)
                ]
    return [(row[0], _labels(row[1:])) for row in _rows(text, delimiters[0], path)]


def _rows(text: str, delimiter: str, path: Path) -> list[list[str]]:
    try:
        rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text, None), delimiter=delimiter)]
    except (csv.Error, ValueError) as error:
        raise DublintError.at(path, f"is not a readable table ({error}).") from None
    return [row for row in rows if any(row)]


def _labels(cells: list[str]) -> list[str]:
    return [label for cell in cells for label in re.split(r"\|+|;", cell)]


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
            entries.append((str(term), list(map(str, same_language))))
    return entries
