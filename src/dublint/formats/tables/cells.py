"""How one cell holds several values or file names, a value its authority key, and a file its options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dublint.formats.tables.headings import FILE_HEADING, bare
from dublint.model import AttachedFile, Notice, Value

PIPES = "||"
_CONFIDENCES = frozenset({"-1", "0", "100", "200", "300", "400", "500", "600"})
# The keys that have `::` inside them.
_KEY_PREFIX = re.compile(r"::(virtual|will be (?:generated|referenced)::[^:]+)$")
# A semicolon that closes an entity, or that precedes a SICI's version and check character, is part of the value.
_SEMICOLON = re.compile(r"&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z][A-Za-z\d]{1,30});|\d\.[A-Z]{2};\d-[\dA-Z#]|;")
# A name may hold two underscores too, so only a word and a colon after them make an option.
_OPTION = re.compile(r"__(?=[A-Za-z][A-Za-z-]*:)")

FileOptions = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class CellSyntax:
    """The way that one column's cells are written."""

    field: str
    lang: str | None
    slot: int | None
    pipes: bool = True  # `||` between values, `::` before an authority key
    separator: str = ""  # a further separator, with its usual spaces
    exact: bool = False  # the profile prescribes those spaces
    may_close: bool = False  # a list may end with its separator
    prefers_pipes: bool = False  # to `separator`, in a cell that shows neither

    @property
    def holds_several(self) -> bool:
        """Whether a cell can hold more than one value."""
        return self.pipes or bool(self.separator)

    def read(self, cell: str) -> tuple[list[Value], tuple[Notice, ...]]:
        """The cell's values, and a notice if a separator is stray or wrongly spaced."""
        parts, gaps = self._cut(cell)
        if not gaps:
            return [self._value(cell)], ()
        values = [self._value(one) for one in parts if one and not one.isspace()]
        closed = self._closes(parts, gaps)
        if len(values) + closed < len(parts):
            return values, (self._notice("empty-value", "A cell has a separator with no value", "remove it", cell),)
        if self.exact and any(gap not in (self.separator, PIPES) for gap in gaps[: len(gaps) - closed]):
            advice = f"separate them with “{self.separator}”"
            return values, (self._notice("separator-spacing", "Values are not spaced as prescribed", advice, cell),)
        return values, ()

    def write(self, values: Sequence[Value], old: str = "", tidy: bool = False) -> str:
        """A cell of these values. It keeps the old cell's separators unless it is to be tidied."""
        texts = [self.spelling(value) for value in values]
        parts, gaps = self._cut(old)
        places = [at for at, one in enumerate(parts) if one.strip()]
        if texts and not tidy and len(places) == len(texts):
            for at, text in zip(places, texts, strict=True):
                parts[at] = text
            return "".join(one + gap for one, gap in zip(parts, [*gaps, ""], strict=True))
        closed = self._closes(parts, gaps)
        return self._joint(gaps[: len(gaps) - closed]).join(texts) + (gaps[-1] if closed and texts else "")

    def reads_back(self, cell: str, values: Sequence[Value]) -> bool:
        """Whether the cell would be read as exactly these values."""
        read = self.read(cell)[0] if cell else []
        return [_identity(value) for value in read] == [_identity(value) for value in values]

    def spelling(self, value: Value) -> str:
        """One value as it stands in a cell, with its authority key where the cell can hold one."""
        if value.authority and self.pipes:
            return f"{value.text}::{value.authority}::{600 if value.confidence is None else value.confidence}"
        return value.text

    def _cut(self, cell: str) -> tuple[list[str], list[str]]:
        """The cell's parts and what stands between them."""
        groups = [cell]
        if self.pipes and (first_pipe := cell.find("|")) >= 0:  # in long text, one character is found far faster
            groups = cell[first_pipe:].split(PIPES)
            groups[0] = cell[:first_pipe] + groups[0]
        mark = self.separator.strip(" ")
        if not mark or mark not in cell:
            return groups, [PIPES] * (len(groups) - 1)
        parts: list[str] = []
        gaps: list[str] = []
        for group in groups:
            first, *rest = semicolon_parts(group) if mark == ";" else group.split(mark)
            gaps += [PIPES] if parts else []
            parts.append(first)
            for one in rest:
                before, after = parts[-1].rstrip(" "), one.lstrip(" ")
                gaps.append(parts[-1][len(before) :] + mark + one[: len(one) - len(after)])
                parts[-1:] = before, after
        return parts, gaps

    def _closes(self, parts: list[str], gaps: list[str]) -> bool:
        return self.may_close and bool(gaps) and gaps[-1] != PIPES and not parts[-1].strip()

    def _joint(self, gaps: list[str]) -> str:
        if self.pipes and (PIPES in gaps if gaps else self.prefers_pipes or not self.separator):
            return PIPES
        usual = gaps[0] if gaps and not self.exact and gaps[0] == gaps[0].strip() else self.separator
        return usual or "; "

    def _value(self, text: str) -> Value:
        if self.pipes and ":" in text[-4:]:
            name, *key = text.rsplit("::", 2)
            if name and len(key) == 2 and key[0] and key[1] in _CONFIDENCES:
                if prefix := _KEY_PREFIX.search(name, 1):
                    name, key[0] = name[: prefix.start()], f"{prefix[1]}::{key[0]}"
                return Value(name, self.lang, key[0], int(key[1]), self.slot)
        return Value(text, self.lang, None, None, self.slot)

    def _notice(self, rule: str, problem: str, advice: str, cell: str) -> Notice:
        return Notice(rule, problem, advice, self.field, cell, slot=self.slot, tidy=True)


def _identity(value: Value) -> tuple[str, str | None]:
    return value.text, value.authority or None


PIPE_SYNTAX = CellSyntax("", None, None)  # of a cell with no separator but ||


def semicolon_parts(text: str) -> list[str]:
    """The text between separating semicolons, untrimmed, so that joining it with semicolons gives the text back."""
    if "&" not in text and "-" not in text:
        return text.split(";")
    found, start = [], 0
    for match in _SEMICOLON.finditer(text):
        if match[0] == ";" or (match[0][0] == "&" and not _is_entity(match[0])):
            found.append(text[start : match.end() - 1])
            start = match.end()
    return [*found, text[start:]]


def _is_entity(text: str) -> bool:
    """“R&D;” only looks like one."""
    from html.entities import html5

    return text[1] == "#" or text[1:] in html5


def heading_options(heading: str) -> FileOptions:
    """The options that a column's heading gives to all of its files."""
    match = FILE_HEADING.fullmatch(bare(heading))
    if match and match["bundle"]:
        return _attached(f"__{match['bundle']}", ()).options
    return _attached(match["options"], ()).options if match and match["options"] else ()


def split_names(cell: str, separator: str) -> list[str]:
    """The collections or the file names in a cell."""
    return list(filter(None, map(str.strip, cell.split(separator.strip() or separator))))


def read_files(cell: str, shared: FileOptions = (), separator: str = PIPES) -> tuple[AttachedFile, ...]:
    """The files that a cell names, each with the `shared` options and its own, as in a.pdf__bundle:TEXT."""
    return tuple(_attached(entry, shared) for entry in split_names(cell, separator))


def file_entry(file: AttachedFile, shared: FileOptions = ()) -> str:
    """A file as a cell names it, without the options that its column gives to all."""
    return file.name + "".join(f"__{key}:{value}" for key, value in file.options if (key, value) not in shared)


def _attached(entry: str, shared: FileOptions) -> AttachedFile:
    name, *written = _OPTION.split(entry)
    own = [(key.lower(), value) for key, _, value in (option.partition(":") for option in written)]
    return AttachedFile(name, (*(option for option in shared if option[0] not in dict(own)), *own))
