"""What to harvest: a repository's address, and the part of it that is wanted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode, urlsplit, urlunsplit

from dublint.model import DublintError
from dublint.remote.oai.protocol import first_second, is_stamp, last_second, read_time, stamp

_PROTOCOL_ARGUMENTS = ("verb", "metadataprefix", "set", "from", "until", "identifier", "resumptiontoken")
_SECRET = re.compile(r"key|token|secret|passw|auth", re.IGNORECASE)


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
