"""Telling a writer what each record was before the conversion."""

from collections.abc import Iterator, Sequence
from itertools import islice

from dublint.engine.crosswalk.ledger import DROPPED_BY_MAPPING
from dublint.formats import Source
from dublint.formats.source import Original
from dublint.model import Loss, Record


class Originals:
    """Follows the conversion from record to record. The source is read a second time only if a writer asks."""

    def __init__(self) -> None:
        self._originals: Iterator[Original] = iter(())
        self._behind = 0
        self._losses: Sequence[Loss] = ()

    def begin(self, source: Source) -> None:
        """The records that follow come from this source."""
        self._originals, self._behind = source.originals(), 0

    def advance(self, losses: Sequence[Loss]) -> None:
        """The next record goes to the writer, having lost these values on the way."""
        self._behind, self._losses = self._behind + 1, losses

    def __call__(self, record: Record) -> Original:
        original = next(islice(self._originals, self._behind - 1, None))
        self._behind = 0
        dropped = {
            (loss.field or "", loss.reason == DROPPED_BY_MAPPING) for loss in self._losses if loss.kind == "dropped"
        }
        lost = original.lost | {name for name, on_purpose in dropped if not on_purpose}
        return original._replace(lost=lost, discarded=frozenset(name for name, on_purpose in dropped if on_purpose))
