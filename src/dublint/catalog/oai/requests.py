"""A harvester's request to us: its arguments, and the resumption tokens that stand for them."""

import base64
import hmac
import json
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dublint.formats.documents.identifiers import SET_SPEC
from dublint.remote.oai.protocol import is_stamp

_LIST = (("metadataPrefix",), ("from", "until", "set", "resumptionToken"))
# Each verb's required and optional arguments.
_VERBS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "Identify": ((), ()),
    "ListMetadataFormats": ((), ("identifier",)),
    "ListSets": ((), ("resumptionToken",)),
    "GetRecord": (("identifier", "metadataPrefix"), ()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_TOKEN_VERSION = "1"


class Refusal(Exception):
    """A request is answered with one of the protocol's errors, which `code` names."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def read_arguments(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """A request's arguments by name, once they suit its verb. Otherwise it raises badVerb or badArgument."""
    counts, arguments = Counter(name for name, _ in pairs), dict(pairs)
    if counts["verb"] != 1 or arguments["verb"] not in _VERBS:
        raise Refusal("badVerb", f"Give one verb: {', '.join(_VERBS)}.")
    verb = arguments["verb"]
    required, optional = _VERBS[verb]
    for name, count in counts.items():
        if name not in ("verb", *required, *optional):
            raise _bad(f"{verb} takes no argument “{name[:60]}”.")
        if count > 1:
            raise _bad(f"{name} is given more than once.")
    if "resumptionToken" in arguments:
        if len(arguments) > 2:
            raise _bad("A resumptionToken goes with no other argument than the verb.")
        return arguments
    for name in (*required, *arguments):
        if not arguments.get(name):
            raise _bad(f"{verb} needs a value for {name}.")
    _refuse_malformed(arguments)
    return arguments


def _refuse_malformed(arguments: dict[str, str]) -> None:
    prefix, set_spec = arguments.get("metadataPrefix"), arguments.get("set")
    if prefix and (":" in prefix or not SET_SPEC.fullmatch(prefix)):
        raise _bad("metadataPrefix holds a character that no prefix has.")
    if set_spec and not SET_SPEC.fullmatch(set_spec):
        raise _bad("set is not a setSpec. ListSets gives them.")
    bounds = [arguments[name] for name in ("from", "until") if name in arguments]
    if not all(map(is_stamp, bounds)):
        raise _bad("Write from and until as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.")
    if len({len(bound) for bound in bounds}) > 1:
        raise _bad("from and until have different granularities.")
    if bounds != sorted(bounds):
        raise _bad("from is later than until.")


def _bad(message: str) -> Refusal:
    return Refusal("badArgument", message)


class Place(NamedTuple):
    """A list's arguments and how far into it a harvester is: all that a resumption token holds.

    The position is a key and not a count, so that changes to the records can't shift it.
    """

    verb: str
    prefix: str = ""
    since: str | None = None
    until: str | None = None
    set_spec: str | None = None
    next_number: int = 0  # of the entry that starts the page
    next_set: str = ""  # likewise, in a list of sets
    cursor: int = 0
    size: int = 0

    def token(self, key: str) -> str:
        """The position as a token signed with `key`. It has nothing to escape, since some harvesters don't."""
        body = base64.urlsafe_b64encode(json.dumps(self, separators=(",", ":")).encode()).decode().rstrip("=")
        return f"{_TOKEN_VERSION}.{body}.{_signature(body, key)}"

    @classmethod
    def of_token(cls, token: str, verb: str, key: str) -> "Place":
        """The position in a token. Raises badResumptionToken unless it was signed with `key` for this verb."""
        match = re.fullmatch(rf"{_TOKEN_VERSION}\.([\w-]+)\.(\w+)", token.strip(), re.ASCII)
        if match and hmac.compare_digest(match[2], _signature(match[1], key)):
            place = cls(*json.loads(base64.urlsafe_b64decode(f"{match[1]}==")))
            if place.verb == verb:
                return place
        raise Refusal("badResumptionToken", f"This repository did not issue that token for {verb}.")


def _signature(body: str, key: str) -> str:
    return hmac.digest(key.encode(), body.encode(), "sha256")[:12].hex()
