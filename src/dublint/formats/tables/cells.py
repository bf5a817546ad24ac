"""How one cell holds several values, and a value its authority key."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dublint.formats.contentdm import conventions
from dublint.model import Notice, Value

PIPES = "||"
_CONFIDENCES = frozenset({"-1", "0", "100", "200", "300", "400", "500", "600"})
# DSpace's own keys that have `::` inside them.
_KEY_PREFIX = re.compile(r"::(virtual|will be (?:generated|referenced)::[^:]+)$")


@dataclass(frozen=True, slots=True)
class CellSyntax:
    """The way that one column's cells are written."""

    field: str
    lang: str | None
    slot: int | None
    pipes: bool = True  # DSpace's conventions: `||` between values, `::` before an authority key
    separator: str = ""  # a further separator, with its usual spaces
    exact: bool = False  # the profile prescribes those spaces
    may_close: bool = False  # a list may end with its separator
    prefers_pipes: bool = False

    @property
    def holds_several(self) -> bool:
        return self.pipes or bool(self.separator)

    def read(self, cell: str) -> tuple[list[Value], tuple[Notice, ...]]:
        pieces, gaps = self._cut(cell)
        if not gaps:
            return [self._value(cell)], ()
        values = [self._value(piece) for piece in pieces if piece and not piece.isspace()]
        closed = self._closes(pieces, gaps)
        if len(values) + closed < len(pieces):
            return values, (self._notice("empty-value", "A cell has a separator with no value", "remove it", cell),)
        if self.exact and any(gap not in (self.separator, PIPES) for gap in gaps[: len(gaps) - closed]):
            advice = f"separate them with “{self.separator}”"
            return values, (self._notice("separator-spacing", "Values are not spaced as prescribed", advice, cell),)
        return values, ()

    def write(self, values: Sequence[Value], old: str = "", tidy: bool = False) -> str:
        """A cell of these values. It keeps the old cell's separators unless it is to be tidied."""
        texts = [self.spelling(value) for value in values]
        pieces, gaps = self._cut(old)
        places = [at for at, piece in enumerate(pieces) if piece.strip()]
        if texts and not tidy and len(places) == len(texts):
            for at, text in zip(places, texts, strict=True):
                pieces[at] = text
            return "".join(piece + gap for piece, gap in zip(pieces, [*gaps, ""], strict=True))
        closed = self._closes(pieces, gaps)
        return self._joint(gaps[: len(gaps) - closed]).join(texts) + (gaps[-1] if closed and texts else "")

    def reads_back(self, cell: str, values: Sequence[Value]) -> bool:
        read = self.read(cell)[0] if cell else []
        return [_identity(value) for value in read] == [_identity(value) for value in values]

    def spelling(self, value: Value) -> str:
        if value.authority and self.pipes:
            return f"{value.text}::{value.authority}::{600 if value.confidence is None else value.confidence}"
        return value.text

    def _cut(self, cell: str) -> tuple[list[str], list[str]]:
        """The cell's pieces and what stands between them."""
        parts = cell.split(PIPES) if self.pipes else [cell]
        mark = self.separator.strip(" ")
        if not mark or mark not in cell:
            return parts, [PIPES] * (len(parts) - 1)
        pieces: list[str] = []
        gaps: list[str] = []
        for part in parts:
            first, *rest = conventions.pieces(part) if mark == ";" else part.split(mark)
            gaps += [PIPES] if pieces else []
            pieces.append(first)
            for piece in rest:
                before, after = pieces[-1].rstrip(" "), piece.lstrip(" ")
                gaps.append(pieces[-1][len(before) :] + mark + piece[: len(piece) - len(after)])
                pieces[-1:] = before, after
        return pieces, gaps

    def _closes(self, pieces: list[str], gaps: list[str]) -> bool:
        return self.may_close and bool(gaps) and gaps[-1] != PIPES and not pieces[-1].strip()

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


DSPACE_SYNTAX = CellSyntax("", None, None)  # of any column of a batch CSV
