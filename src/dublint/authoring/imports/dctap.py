"""A profile from a DC Tabular Application Profile in CSV, tab-delimited text or a workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dublint.authoring import regexes
from dublint.authoring.draft import ProfileDraft, Settings, nonempty
from dublint.authoring.exports.base import LIKE_A_FORMULA
from dublint.authoring.exports.dctap import XSD_DATES, field_of
from dublint.authoring.imports.base import Fields, chosen, differences, imported, pattern_fault
from dublint.formats.source import InputFile
from dublint.io.file_kinds import WORKBOOK_KINDS
from dublint.io.tables import open_workbook
from dublint.io.tables.delimited import DelimitedGrid
from dublint.io.tables.grid import HEAD_ROWS, Grid, HeaderFinder
from dublint.model import DublintError
from dublint.profile import load_profile

MAX_DCTAP_ROWS = 20_000

_COLUMNS = frozenset({
    "shapeid", "shapelabel", "propertyid", "propertylabel", "mandatory", "repeatable", "valuenodetype",
    "valuedatatype", "valueconstraint", "valueconstrainttype", "valueshape", "note", "severity",
})  # fmt: skip
_TRUE, _FALSE = ("true", "t", "yes", "y", "1", "1.0", "x"), ("false", "f", "no", "n", "0", "0.0")
_SEVERITIES = {"warning": "warning", "info": "note", "note": "note"}
_SEVERITY_IN_NOTE = re.compile(r"\s*\(severity: (warning|note)\)$")
_LENGTHS = {"minlength": "min-length", "maxlength": "max-length"}


_Row = dict[str, str]  # the cells by their headings, in lower case

_KINDS = {
    "number": r"decimal|integer|int|long|float|double|(non)?(negative|positive)integer",
    "language-code": r"language|rfc\d{4}|iso639-\d",
    "media-type": "imt",
    "uri": "anyuri|uri",
    "": "string|langstring|literal|normalizedstring|token",
}


@dataclass
class _Shape:
    label: str = ""
    rows: list[tuple[int, _Row]] = field(default_factory=list)


def from_dctap(file: InputFile, shape: str | None = None) -> ProfileDraft:
    """Draft a profile from the first shape, or the named one. The file's other shapes become contexts."""
    path, grid = file.path, _grid(file)
    shapes = _shapes(grid, path)
    linked = {row["valueshape"] for each in shapes.values() for _, row in each.rows}
    parts = {one for cell in linked for one in ([cell] if cell in shapes else re.split(r"[\s,;|]+", cell))}
    main = chosen(shape, shapes, path, "shape") if shape else next(iter(shapes))
    left_out: list[str] = []
    fields = _fields(shapes[main], left_out)
    if not fields:
        raise DublintError.at(path, f"the shape “{main}” has no row whose propertyID could be a field.")
    contexts = {}
    for name, other in shapes.items():
        if name != main and name in parts:
            left_out.append(f"The shape “{name}” describes a value of another shape, and Dublin Core values are text.")
        elif name != main and (changed := differences(fields, _fields(other, left_out))):
            contexts[re.sub(r"[\s,]+", "-", name.removeprefix(":"))] = {"title": other.label or name, "fields": changed}
    introduction = f"Imported from the DCTAP file {path.name}, shape “{main}”."
    guesses = [one.problem for one in grid.notices if one.rule == "encoding-guess"]
    left_out += [f"{guess}: save the file as UTF-8 if letters look wrong." for guess in guesses]
    if contexts:
        introduction += " Its other shapes are contexts: choose one with --context, or give it a “when”."
    return imported(introduction, {"title": shapes[main].label or path.stem}, fields, contexts, left_out)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).lower()


def _known_headings(cells: Sequence[str]) -> int:
    return len(_COLUMNS.intersection(_key(cell) for cell in cells if not re.search("[,;|\t]", cell)))


def _grid(file: InputFile) -> Grid:
    # Only a zip or an old workbook is asked for its kind, which would refuse any other file as holding no records.
    if file.head.startswith((b"PK", b"\xd0\xcf")) and file.kind in WORKBOOK_KINDS:
        return open_workbook(file.kind, file.path, file.name, None, _known_headings)
    return DelimitedGrid(file.path, file.name, HeaderFinder(_known_headings))


def _table(grid: Grid, path: Path) -> Iterator[tuple[int, _Row]]:
    keys: list[str] = []
    for count, row in enumerate(row for row in grid.rows() if not row.is_blank):
        if count > MAX_DCTAP_ROWS:
            raise DublintError.at(path, f"has more than {MAX_DCTAP_ROWS:,} rows, the limit for a DCTAP file.")
        if any(notice.rule == "stray-quote" for notice in row.notices):
            raise DublintError.at(path, "a quotation mark opens a cell and is never closed.", row.number, "row")
        if "propertyid" in map(_key, row.cells):
            keys = [_key(cell) for cell in row.cells]
        elif keys and not row.cells[0].startswith("#"):
            yield row.number, {key: _unguarded(cell.strip()) for key, cell in zip(keys, row.cells, strict=False)}
        elif not keys and count >= HEAD_ROWS:
            break
    if not keys:
        cause = "this is neither DSpace's forms nor DCTAP: no column is headed propertyID."
        raise DublintError.at(path, f"{cause} To make a profile from records, use `dublint profile infer`.")


def _unguarded(cell: str) -> str:
    """The cell without the apostrophe that keeps a spreadsheet from calculating it."""
    return cell[1:] if cell.startswith("'") and LIKE_A_FORMULA.match(cell) else cell


def _shapes(grid: Grid, path: Path) -> dict[str, _Shape]:
    shapes: dict[str, _Shape] = {}
    name = "default"
    for number, cells in _table(grid, path):
        row = dict.fromkeys(_COLUMNS, "") | cells
        name = row["shapeid"] or name
        shape = shapes.setdefault(name, _Shape())
        shape.label = shape.label or row["shapelabel"]
        if row["propertyid"] or row["propertylabel"]:
            shape.rows.append((number, row))
    if not (filled := {name: shape for name, shape in shapes.items() if shape.rows}):
        raise DublintError.at(path, "no row has a propertyID.")
    return filled


def _fields(shape: _Shape, left_out: list[str]) -> Fields:
    fields: Fields = {}
    for number, row in shape.rows:
        property, faults = row["propertyid"].strip("<>"), []
        if re.fullmatch(r"rdf:type|.*22-rdf-syntax-ns#type|a", property):
            faults.append("it gives the shape's RDF class, which records don't state")
        elif not property or not (name := field_of(property)):
            faults.append("its propertyID can't be a field's name" if property else "it has no propertyID")
        else:
            name = next((known for known in fields if known.lower() == name.lower()), name)
            settings = _settings(name, row, faults)
            fields[name] = _pooled(fields[name], settings, faults) if name in fields else settings
        left_out += [f"Row {number} ({property or row['propertylabel']}): {fault}." for fault in faults]
    return fields


def _settings(name: str, row: _Row, faults: list[str]) -> Settings:
    remark = _SEVERITY_IN_NOTE.search(row["note"])
    label, note = " ".join(row["propertylabel"].split()), _SEVERITY_IN_NOTE.sub("", row["note"])
    settings = nonempty({"label": label, "definition": note})
    if _boolean(row, "mandatory", faults):
        settings |= nonempty({"obligation": "required", "supplied": load_profile().spec(name.lower()).supplied})
    if _boolean(row, "repeatable", faults) is False:
        settings["repeatable"] = False
    typed = _datatype_settings(row["valuedatatype"])
    if typed is None:
        faults.append(f"Dublint has no kind of value for the datatype {row['valuedatatype']}")
    if row["valueshape"]:
        faults.append(f"its values are taken as text, not as descriptions with the shape {row['valueshape']}")
    elif _key(row["valuenodetype"]) in ("iri", "uri"):
        settings["kind"] = "uri"
    constraint = _constraint(row["valueconstraint"], _key(row["valueconstrainttype"]), faults)
    settings |= (typed or {}) | constraint
    if "terms" in constraint and settings.get("kind") == "uri":
        del settings["kind"]
    severity = remark[1] if remark else _SEVERITIES.get(row["severity"].lower().removeprefix("sh:"))
    if severity and (rules := _rules_behind(constraint if remark else settings)):
        settings["rules"] = dict.fromkeys(rules, severity)
    return settings


def _datatype_settings(datatypes: str) -> Settings | None:
    """What a cell of alternative datatypes asks of a value. None if Dublint has no such kind."""
    names = {re.split("[:/#]", one)[-1].lower() for one in re.split(r"[\s,;|]+", datatypes) if one}
    if not names or any(re.fullmatch(_KINDS[""], name) for name in names):
        return {}
    for precision, types in XSD_DATES.items():
        if names == {one.lower() for one in types}:
            return nonempty({"kind": "date", "date-form": "year-month-day", "date-precision": precision})
    if names <= {"gyear", "gyearmonth", "date", "datetime", "w3cdtf", "edtf"}:
        return {"kind": "date", "date-form": "edtf" if "edtf" in names else "w3cdtf"}
    kind = next((kind for kind, types in _KINDS.items() if all(re.fullmatch(types, name) for name in names)), None)
    return {"kind": kind} if kind else None


def _rules_behind(settings: Settings) -> list[str]:
    rules = {
        "obligation": ["missing-required"],
        "repeatable": ["not-repeatable"],
        "terms": ["unknown-term", "term-spelling"],
        "pattern": ["pattern"],
        "min-length": ["length"],
        "max-length": ["length"],
        "date-form": ["date-format"],
    }
    by_kind = ["identifier-format"] if settings.get("kind") == "uri" else []
    return [*(rule for key in settings for rule in rules.get(key, ())), *by_kind]


def _boolean(row: _Row, column: str, faults: list[str]) -> bool | None:
    if (word := row[column].lower()) in _TRUE + _FALSE:
        return word in _TRUE
    if word:
        faults.append(f"“{row[column]}” under {column} is neither true nor false")
    return None


def _constraint(text: str, type: str, faults: list[str]) -> Settings:
    if not text:
        return {}
    if type in ("", "picklist"):
        return {"terms": _alternatives(text) if type else [text]}
    if type in _LENGTHS and re.fullmatch(r"[0-9]{1,9}(\.0)?", text):
        return {_LENGTHS[type]: count} if (count := int(float(text))) else {}
    if type == "iristem" and all("/" in stem or stem.startswith("urn:") for stem in _alternatives(text)):
        stems = _alternatives(text)
        found = {"pattern": rf"{regexes.any_of(stems)}\S*", "pattern-hint": f"start with {' or '.join(stems)}"}
    elif type in ("pattern", "regex"):
        found = {"pattern": regexes.imported(text, anchored=False)}
    else:
        faults.append(f"Dublint can't check the {type} constraint “{text}”")
        return {"kind": "number"} if type in ("mininclusive", "maxinclusive") else {}
    if fault := pattern_fault(found["pattern"]):
        faults.append(f"its pattern {text} is left out, because {fault}")
    return {} if fault else found


def _alternatives(text: str) -> list[str]:
    """DCTAP has no standard separator. The rarest mark that is present is taken for it, and spaces come last."""
    if re.fullmatch(r'"[^"]+"(?:[\s,;|]+"[^"]+")*', text):
        return re.findall(r'"([^"]+)"', text)
    mark = next((mark for mark in "|\n;," if mark in text), None)
    return list(dict.fromkeys(term for part in text.split(mark) if (term := " ".join(part.split()))))


def _pooled(first: Settings, second: Settings, faults: list[str]) -> Settings:
    """Two rows for one property. Different constraints all hold, and two of one type are alternatives."""
    pooled = first | second | first  # in the order of the first row, and with its values
    if "rules" in first and "rules" in second:
        pooled["rules"] = first["rules"] | second["rules"]
    rivals = [key for key in ("terms", "pattern", "kind") if key in first and first[key] != second.get(key, first[key])]
    for key in rivals:
        if key == "terms":
            pooled[key] = list(dict.fromkeys([*first[key], *second[key]]))
        else:
            del pooled[key]
            faults.append(f"an earlier row gives the property another {key}, so neither is checked")
    # A further row may leave blank what the first has said, but one that describes other values adds to their number.
    if rivals or second.get("label", first.get("label")) != first.get("label"):
        pooled.pop("repeatable", None)
    return pooled
