"""OAI-PMH's datestamps and sets, which the harvester and the provider share."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime

DAY = len("YYYY-MM-DD")
SECONDS = "YYYY-MM-DDThh:mm:ssZ"
_STAMP = re.compile(r"\d{4}-\d\d-\d\d(?:T(?:[01]\d|2[0-3]):\d\d:\d\dZ)?", re.ASCII)


def stamp(moment: datetime) -> str:
    """A time as the protocol writes it: in UTC, to the second."""
    return moment.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")


def read_time(text: str | None) -> datetime | None:
    """A time as repositories really write it, with fractions, an offset or no zone. None if it is no time."""
    try:
        moment = datetime.fromisoformat((text or "").strip())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def is_stamp(text: str) -> bool:
    """Whether the text is a real day or second, written exactly as the protocol asks."""
    return bool(_STAMP.fullmatch(text) and read_time(text))


def first_second(bound: str) -> str:
    """The earliest datestamp that a day or a second covers."""
    return bound if len(bound) > DAY else f"{bound}T00:00:00Z"


def last_second(bound: str) -> str:
    """The latest datestamp that a day or a second covers."""
    return bound if len(bound) > DAY else f"{bound}T23:59:59Z"


def in_set(specs: Iterable[str], wanted: str) -> bool:
    """Whether any of these setSpecs is the wanted set or one of its descendants."""
    return any(spec == wanted or spec.startswith(f"{wanted}:") for spec in specs)
