"""The arguments of an OAI-PMH request: datestamps, sets, and the address with the part of it that is wanted."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlencode, urlsplit, urlunsplit

from dublint.model import DublintError

DAY = len("YYYY-MM-DD")
SECONDS = "YYYY-MM-DDThh:mm:ssZ"
_STAMP = re.compile(r"\d{4}-\d\d-\d\d(?:T(?:[01]\d|2[0-3]):\d\d:\d\dZ)?", re.ASCII)

_PROTOCOL_ARGUMENTS = ("verb", "metadataprefix", "set", "from", "until", "identifier", "resumptiontoken")
_SECRET = re.compile(r"key|token|secret|passw|auth", re.IGNORECASE)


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


@dataclass(frozen=True)
class HarvestTarget:
    """A repository's address, with the sets, format and dates to harvest."""

    url: str  # the base URL, without a password or key: it is shown, stored and published
    private_url: str  # the one to ask
    sets: tuple[str, ...] = ()
    prefix: str | None = None  # None takes the richest
    since: str | None = None
    until: str | None = None
    identifier: str | None = None  # of the only record that is wanted

    @property
    def is_excerpt(self) -> bool:
        """Whether dates or an identifier narrow it, so that a record which it leaves out may still exist."""
        return bool(self.since or self.until or self.identifier)

    def in_window(self, datestamp: str) -> bool:
        """Whether a datestamp lies within the wanted dates. One that can't be read does."""
        moment = read_time(datestamp) if self.since or self.until else None
        if moment is None:
            return True
        if self.since and last_second(datestamp if is_stamp(datestamp) else stamp(moment)) < first_second(self.since):
            return False
        return not self.until or stamp(moment) <= last_second(self.until)


def parse_target(
    url: str, sets: Sequence[str] = (), prefix: str | None = None, since: str | None = None, until: str | None = None
) -> HarvestTarget:
    """Validate an address and the choices. A whole request pasted from a browser supplies those that are not given."""
    public, private, pasted = _split(url.strip())
    since, until = _bound(since or pasted.get("from")), _bound(until or pasted.get("until"))
    if since and until and first_second(since) > last_second(until):
        raise DublintError(f"The dates are the wrong way round: {since} comes after {until}.")
    chosen = tuple(dict.fromkeys(filter(None, (name.strip() for name in sets or [pasted.get("set", "")]))))
    return HarvestTarget(
        public, private, chosen, prefix or pasted.get("metadataprefix"), since, until, pasted.get("identifier")
    )


def _split(url: str) -> tuple[str, str, dict[str, str]]:
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and url.isprintable()
        arguments = parse_qsl(parts.query.replace("&amp;", "&"), keep_blank_values=True)
    except ValueError:
        sound = False
    if not sound:
        shown = re.sub(r"(?<=//)[^/]*@", "", url)
        raise DublintError(f"“{shown}” is not a web address. Give one such as https://repository.example.edu/oai.")
    pasted = {name.lower(): value for name, value in arguments if name.lower() in _PROTOCOL_ARGUMENTS and value}
    # Some repositories need arguments of their own, as in index.php?page=oai.
    own = [(name, value) for name, value in arguments if name.lower() not in _PROTOCOL_ARGUMENTS]
    shown_arguments = [(name, value) for name, value in own if not _SECRET.search(name)]
    public = (parts.scheme, parts.netloc.rpartition("@")[2].lower(), parts.path, urlencode(shown_arguments), "")
    return urlunsplit(public), urlunsplit(parts._replace(query=urlencode(own), fragment="")), pasted


def _bound(text: str | None) -> str | None:
    if not text:
        return None
    if is_stamp(text := text.strip()):
        return text
    if re.match(r"\d{4}-\d\d-\d\d[T ]", text) and (moment := read_time(text)):
        return stamp(moment)
    raise DublintError(f"“{text}” is not a date to harvest by. Write a day as 2024-05-31, or 2024-05-31T14:00:00Z.")
