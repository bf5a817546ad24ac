"""A sheet's database. Records and findings can always be read again from the file; patches and steps are the work."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

from dublint.catalog.storage.schema import Migration
from dublint.checking.comparison import Cluster, Spelling
from dublint.checking.habits import improved_rules
from dublint.editing.change_set import apply_edit
from dublint.model import ANY_LANGUAGE, SEVERITY_RANK, Column, DublintError, Edit, Finding, Record, Safety, Severity
from dublint.rules.across_records import likely_duplicate, repeated_identifier
from dublint.workspace.sheets.serialize import dump, fingerprint, load, unpack_edit, unpack_record
from dublint.workspace.sheets.state import Cell, GridColumns, SheetState

MAX_CLUSTERS = 5000  # the most useful ones. Merging them brings up the rest.
DUPLICATE_RULES = (likely_duplicate.name, repeated_identifier.name)

RecordRow = tuple[int, int | None, str | None, bytes]  # the number, the line, the compound object's id and the dump

_SEVERITY_OF_RANK = {rank: severity for severity, rank in SEVERITY_RANK.items()}

_FIRST = (
    "CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), data BLOB NOT NULL)",
    # `family` is the id of a compound object, on it and its pages.
    "CREATE TABLE record (number INTEGER PRIMARY KEY, line INTEGER, family TEXT, data BLOB NOT NULL)",
    "CREATE INDEX record_line ON record (line)",
    "CREATE INDEX record_family ON record (family) WHERE family IS NOT NULL",
    # A patch is the Edit that turns the record as it was read into the record as it stands.
    "CREATE TABLE patch (number INTEGER PRIMARY KEY, data BLOB NOT NULL)",
    # A `late` finding takes the whole sheet to see. One about the file has no record.
    """CREATE TABLE finding (
        record INTEGER, col INTEGER, rank INTEGER NOT NULL, rule TEXT NOT NULL, field TEXT, problem TEXT NOT NULL,
        fix TEXT, late INTEGER NOT NULL, data BLOB NOT NULL)""",
    "CREATE INDEX finding_place ON finding (record, col, rank, rule, field, fix)",
    "CREATE INDEX finding_kind ON finding (rule, rank, problem, field, fix) WHERE record IS NOT NULL",
    "CREATE INDEX finding_late ON finding (late) WHERE late",
    "CREATE INDEX finding_error ON finding (record) WHERE rank = 2",
    "CREATE TABLE cluster (key TEXT PRIMARY KEY, data BLOB NOT NULL)",
    """CREATE TABLE step (
        number INTEGER PRIMARY KEY AUTOINCREMENT, label TEXT NOT NULL, user TEXT NOT NULL, at REAL NOT NULL,
        changes INTEGER NOT NULL DEFAULT 0, undone INTEGER NOT NULL DEFAULT 0)""",
    """CREATE TABLE step_record (
        step INTEGER NOT NULL, number INTEGER NOT NULL, before BLOB, after BLOB, changes BLOB NOT NULL,
        PRIMARY KEY (step, number))""",
)

# The order in which version 1 stored the parts of each thing.
_VALUE = ("text", "lang", "authority", "confidence", "slot", "line")
_CHANGE = ("rule", "safety", "field", "before", "after", "moved_to", "source", "record", "line", "column", "id")
_COLUMN = ("heading", "letter", "field", "lang")


def _name_the_parts(sql: sqlite3.Connection) -> None:
    """Version 1 stored by position. The user's work is rewritten, and the rest is read again from the upload."""
    for (stored,) in sql.execute("SELECT data FROM state").fetchall():
        state = load(stored)
        columns = _named(_COLUMN, state.pop("own_columns"))
        sql.create_function("as_edit", 3, partial(_as_edit, columns))
        sql.create_function("as_changes", 1, lambda changes: dump(_named(_CHANGE, load(changes))))
        for table, name in (("patch", "data"), ("step_record", "before"), ("step_record", "after")):
            original = f"SELECT data FROM record WHERE number = {table}.number"
            sql.execute(f"UPDATE {table} SET {name} = as_edit(number, {name}, ({original})) WHERE {name} NOT NULL")
        sql.execute("UPDATE step_record SET changes = as_changes(changes)")
        state |= {"phase": "reading", "read_by": "an earlier version", "records": 0, "open_early": False}
        state |= {"file_columns": columns, "edited_columns": None, "housekeeping": [], "notices": []}
        sql.execute("UPDATE state SET data = ?", [dump(state)])


def _named(names: tuple[str, ...], rows: list[list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(names, row, strict=True)) for row in rows]


def _as_edit(columns: list[dict[str, Any]], number: int, patch: bytes, original: bytes | None) -> bytes:
    """An old patch held the changed fields, all the collections, and the notices that were left."""
    fields, collections, notices = load(patch)
    fields = {name: _named(_VALUE, values) for name, values in fields.items()}
    # Dublint 0.1 read the values of a [*] column without their tag. Edits would be taken to have left the column.
    starred = {slot for slot, column in enumerate(columns) if f"[{ANY_LANGUAGE}]" in column["heading"]}
    for value in (one for values in fields.values() for one in values if one["slot"] in starred):
        value["lang"] = ANY_LANGUAGE
    untidy = set(range(len(columns)))  # any cell may have been, for all that is known while the file is read again
    if original:
        _, _, _, first_collections, _, first_notices, *_ = load(original)
        collections = None if collections == first_collections else collections
        untidy = {slot for *_, slot, is_untidy in first_notices if is_untidy}
    tidied = untidy - {slot for *_, slot, is_untidy in notices if is_untidy}
    return dump({"number": number, "fields": fields, "tidy": sorted(tidied), "collections": collections})


MIGRATIONS: tuple[Migration, ...] = (
    _FIRST,
    (
        _name_the_parts,
        *(f"DELETE FROM {table}" for table in ("record", "finding", "cluster")),
        "DROP INDEX record_line",
        "ALTER TABLE patch ADD COLUMN action TEXT NOT NULL DEFAULT 'change'",
        "CREATE INDEX patch_rows ON patch (action) WHERE action != 'change'",
    ),
)


class FindingFilter(NamedTuple):
    """Which of the records' findings are wanted. Whatever is empty lets all through."""

    rule: str = ""
    field: str = ""
    severities: tuple[Severity, ...] = tuple(SEVERITY_RANK)
    fixes: tuple[Safety, ...] = ()
    record: int = 0
    column: int | None = None
    only_duplicates: bool = False


@dataclass
class RuleFindings:
    """A rule's findings of one severity."""

    rule: str
    severity: Severity
    count: int = 0
    fixable: int = 0
    problems: Counter[str] = field(default_factory=Counter)


class ProblemCounts(NamedTuple):
    """A sheet's findings, counted."""

    rules: list[RuleFindings]  # the most serious first
    about_file: list[Finding]
    severities: Counter[Severity]
    fixes: Counter[str]  # by kind
    fields: Counter[str]
    records: int
    failing: int


def save_state(sql: sqlite3.Connection, state: SheetState) -> None:
    """Store a sheet's state, within the caller's transaction."""
    sql.execute("REPLACE INTO state VALUES (1, ?)", [state.pack()])


class SheetStore:
    """The sheet as one transaction sees it."""

    def __init__(self, sql: sqlite3.Connection) -> None:
        self.sql = sql
        stored = self._one("SELECT data FROM state")
        if stored is None:
            raise DublintError("This sheet was not uploaded to its end. Upload it again.")
        self.state = SheetState.unpack(stored)
        self.touched: set[int] = set()  # the records that this transaction has changed

    def _all(self, query: str, *parameters: object) -> list[Any]:
        return [first for (first,) in self.sql.execute(query, parameters)]

    def _one(self, query: str, *parameters: object) -> Any:
        return next(iter(self._all(query, *parameters)), None)

    @cached_property
    def columns(self) -> GridColumns:
        """Which column of the grid each value and finding stands in."""
        return GridColumns(self.state)

    def set_columns(self, columns: list[Column]) -> None:
        """Change a table's columns. Each keeps its slot, and a new one comes last."""
        state, fields = self.state, {column.field for column in columns}
        state.edited_columns = None if columns == state.file_columns else columns
        state.other_columns = [name for name in state.other_columns if name not in fields]
        self.columns = GridColumns(state)
        self.sql.execute("DELETE FROM finding WHERE late")
        self.touched |= {0, *self.numbers()}

    # Records

    def clear(self) -> None:
        """Drop all that was read from the file."""
        for table in ("record", "finding", "cluster"):
            self.sql.execute(f"DELETE FROM {table}")

    def add_records(self, rows: Iterable[RecordRow]) -> None:
        """Keep records as they were read."""
        self.sql.executemany("INSERT INTO record VALUES (?, ?, ?, ?)", rows)

    def numbers(self) -> list[int]:
        """The numbers of the records that stand. A deleted record leaves a gap, and added ones come last."""
        rows = dict(self.sql.execute("SELECT number, action FROM patch WHERE action != 'change'").fetchall())
        added = sorted(number for number, action in rows.items() if action == "add")
        return [number for number in range(1, self.state.records + 1) if number not in rows] + added

    def original(self, number: int) -> Record | None:
        """A record as it was read, or None if the file has none of that number."""
        row = self.sql.execute("SELECT line, data FROM record WHERE number = ?", [number]).fetchone()
        return unpack_record(number, *row) if row else None

    def pairs(self, numbers: Iterable[int] | None = None) -> Iterator[tuple[Record, Record]]:
        """Each of these records that stands, or all: as it was read, and as it is now. An added one was blank."""
        for number in self.numbers() if numbers is None else numbers:
            original, patch = self.original(number), self.patch(number)
            if patch and patch.action == "add":
                original = Record(number=number, source=self.state.name)
            if original and (current := apply_edit(original, patch) if patch else original):
                yield original, current

    def records(self, numbers: Iterable[int] | None = None) -> Iterator[Record]:
        """Each of these records that stands, or all, as it is now."""
        return (current for _, current in self.pairs(numbers))

    def record(self, number: int) -> Record:
        """A record as it is now. A number that has none is refused."""
        if (found := next(self.records([number]), None)) is None:
            raise DublintError(f"The sheet has no record {number}.")
        return found

    def family(self, number: int) -> list[int]:
        """The numbers of a record's compound object and all its pages, or else its own alone."""
        query = "SELECT number FROM record WHERE family = (SELECT family FROM record WHERE number = ?) ORDER BY number"
        return self._all(query, number) or [number]

    # Edits

    def patch(self, number: int) -> Edit | None:
        """All that has been done to a record since it was read."""
        return unpack_edit(self._one("SELECT data FROM patch WHERE number = ?", number))

    def edited(self) -> list[int]:
        """The numbers of the records that have a patch, in order."""
        return self._all("SELECT number FROM patch ORDER BY number")

    def in_history(self) -> set[int]:
        """The numbers that any step has touched, whether it stands or is undone. 0 stands for the columns."""
        return set(self._all("SELECT DISTINCT number FROM step_record"))

    def set_patch(self, number: int, patch: Edit | None) -> None:
        """Replace a record's patch. With None it is again as it was read."""
        old, new = (one.fields if one else {} for one in (self.patch(number), patch))
        self.sql.execute("DELETE FROM patch WHERE number = ?", [number])
        if patch:
            self.sql.execute("INSERT INTO patch VALUES (?, ?, ?)", [number, dump(patch), patch.action])
        # Until the records have been compared again, these might point at values that are gone.
        stale = [(number, name) for name in {*old, *new} if old.get(name) != new.get(name)]
        self.sql.executemany("DELETE FROM finding WHERE record = ? AND field = ? AND late", stale)
        self.columns.admit(name for name in new if new[name])
        self.touched.add(number)

    # Findings

    def add_findings(self, findings: Iterable[Finding], late: bool = False) -> None:
        """Keep findings. The late ones are those that take the whole sheet to see."""
        rows = (
            (
                one.record,
                one.record and self.columns.of_finding(one),
                SEVERITY_RANK[one.severity],
                one.rule,
                one.field,
                one.problem,
                one.fix and one.fix.safety,
                late,
                dump(one._replace(title=None)),
            )
            for one in findings
        )
        self.sql.executemany("INSERT INTO finding VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def drop_findings(self, numbers: Iterable[int], gone: set[int]) -> None:
        """Drop records' findings before they are checked again. Only a record that is gone loses its late ones."""
        self.sql.executemany("DELETE FROM finding WHERE record = ? AND late <= ?", ((n, n in gone) for n in numbers))

    def set_compared(
        self, late: Iterable[Finding], clusters: Iterable[Cluster], with_better_fix: Callable[[Finding], Finding]
    ) -> None:
        """Replace all that comes of comparing the records. The sheet is then ready."""
        self.sql.execute("DELETE FROM finding WHERE late")
        for rule in improved_rules():
            query = "SELECT rowid, data FROM finding WHERE rule = ? AND record IS NOT NULL"
            for row, data in self.sql.execute(query, [rule]).fetchall():
                if (better := with_better_fix(finding := Finding.from_stored(load(data)))) is not finding:
                    changed = [dump(better), better.fix and better.fix.safety, row]
                    self.sql.execute("UPDATE finding SET data = ?, fix = ? WHERE rowid = ?", changed)
        self.add_findings(late, late=True)
        self.sql.execute("DELETE FROM cluster")
        kept = sorted(clusters, key=lambda cluster: cluster.rank)[:MAX_CLUSTERS]
        self.sql.executemany("REPLACE INTO cluster VALUES (?, ?)", ((fingerprint(one), dump(one)) for one in kept))
        self.state.phase = "ready"

    def findings(self, wanted: FindingFilter) -> list[Finding]:
        """The wanted findings in the order of their records, each record's most serious first."""
        return self._findings(*_where(wanted))

    def _findings(self, test: str, *parameters: object) -> list[Finding]:
        query = f"SELECT data FROM finding WHERE {test} ORDER BY record, rank DESC, col, rowid"
        return [Finding.from_stored(load(data)) for data in self._all(query, *parameters)]

    def count_findings(self, wanted: FindingFilter) -> int:
        """How many findings are wanted."""
        test, *parameters = _where(wanted)
        return int(self._one(f"SELECT count(*) FROM finding WHERE {test}", *parameters))

    def records_with(self, wanted: FindingFilter) -> list[int]:
        """The numbers of the records that have a wanted finding, in order."""
        test, *parameters = _where(wanted)
        query = f"SELECT json_group_array(DISTINCT record) FROM finding WHERE {test}"
        return sorted(load(self._one(query, *parameters)))

    def next_problem(self, wanted: FindingFilter, after: Cell | None, backwards: bool = False) -> Cell | None:
        """The next cell in reading order that has a wanted finding, going round at the end of the sheet."""
        test, *parameters = _where(wanted)
        beyond, order = ("<", "DESC") if backwards else (">", "ASC")
        query = f"SELECT record, col FROM finding WHERE {test} AND {{}} ORDER BY record {order}, col {order} LIMIT 1"
        onward = query.format(f"(record, col) {beyond} (?, ?)")
        found = self.sql.execute(onward, [*parameters, *after]).fetchone() if after else None
        found = found or self.sql.execute(query.format("1"), parameters).fetchone()
        return Cell(*found) if found else None

    def problems(self) -> ProblemCounts:
        """The findings, counted by rule, severity, kind of fix and field."""
        about_file = self._findings("record IS NULL")
        severities = Counter(one.severity for one in about_file)
        failing = self._one("SELECT count(DISTINCT record) FROM finding INDEXED BY finding_error WHERE rank = 2")
        found = ProblemCounts([], about_file, severities, Counter(), Counter(), len(self.numbers()), failing)
        rules: dict[tuple[str, int], RuleFindings] = {}
        query = """SELECT rule, rank, problem, field, fix, count(*) FROM finding INDEXED BY finding_kind
            WHERE record IS NOT NULL GROUP BY rule, rank, problem, field, fix"""
        for rule, rank, problem, name, fix, count in self.sql.execute(query):
            counted = rules.setdefault((rule, rank), RuleFindings(rule, _SEVERITY_OF_RANK[rank]))
            counted.count += count
            counted.fixable += count if fix else 0
            counted.problems[problem] += count
            severities[counted.severity] += count
            found.fixes.update({fix: count} if fix else {})
            found.fields.update({name: count} if name else {})
        found.rules.extend(sorted(rules.values(), key=lambda one: (-SEVERITY_RANK[one.severity], -one.count)))
        return found

    # Variant spellings

    def clusters(self, offset: int = 0, limit: int = -1) -> dict[str, Cluster]:
        """The clusters of variant spellings by their keys, the most useful first."""
        rows = self.sql.execute("SELECT key, data FROM cluster ORDER BY rowid LIMIT ? OFFSET ?", [limit, offset])
        return {key: Cluster(tuple(Spelling(**form) for form in load(data)["forms"])) for key, data in rows}

    def count_clusters(self) -> int:
        """How many clusters of variant spellings there are."""
        return int(self._one("SELECT count(*) FROM cluster"))

    def drop_clusters(self, keys: Iterable[str]) -> None:
        """Take merged clusters off the list, until the records have been compared again."""
        self.sql.executemany("DELETE FROM cluster WHERE key = ?", ([key] for key in keys))


def _where(wanted: FindingFilter) -> tuple[str, *tuple[object, ...]]:
    """The filter as a test, followed by its parameters. A plus sign keeps SQLite from an index that would be slower."""
    given = {"record": (wanted.record,), "+rule": (wanted.rule,), "field": (wanted.field,), "fix": wanted.fixes}
    allowed: dict[str, Any] = {column: values for column, values in given.items() if values not in ((), ("",), (0,))}
    allowed["+rank"] = [SEVERITY_RANK[one] for one in wanted.severities]
    if wanted.column is not None:
        allowed["col"] = [wanted.column]
    if wanted.only_duplicates:
        allowed["rule"] = DUPLICATE_RULES
    tests = "".join(f" AND {column} IN ({', '.join('?' * len(values))})" for column, values in allowed.items())
    return f"record IS NOT NULL{tests}", *(one for values in allowed.values() for one in values)
