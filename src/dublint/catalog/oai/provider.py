"""A catalog as an OAI-PMH repository: arguments in, bytes out."""

import base64
import hashlib
import hmac
import json
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import Entry, Selection
from dublint.catalog.settings import CatalogSettings
from dublint.formats.documents.identifiers import SET_SPEC, as_set, is_iri
from dublint.formats.dspace import DIM
from dublint.formats.registry import Format, OaiMetadata, served_formats
from dublint.io.xml.markup import DECLARATION, OAI, XSI, legal, markup, start_tag, uri
from dublint.remote.oai.about import origins_of, provenance_xml, structure_xml
from dublint.remote.oai.protocol import SECONDS, first_second, in_set, is_stamp, last_second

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
PAGE_SIZE = 100
SETS_PAGE_SIZE = 1000
MAX_PAGE_CHARACTERS = 8_000_000  # a page ends early with the record that takes it past this
_NO_EMAIL = "nobody@dublint.invalid"  # the protocol demands one
_ROOT = start_tag(
    "OAI-PMH",
    {"xmlns": uri(OAI), "xmlns:xsi": uri(XSI), "xsi:schemaLocation": f"{uri(OAI)} {uri(OAI)}OAI-PMH.xsd"},
)


class OaiRequestError(Exception):
    """A request is answered with one of the protocol's errors, which `code` names."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def read_arguments(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """A request's arguments by name, once they suit its verb. Otherwise it raises badVerb or badArgument."""
    counts, arguments = Counter(name for name, _ in pairs), dict(pairs)
    if counts["verb"] != 1 or arguments["verb"] not in _VERBS:
        raise OaiRequestError("badVerb", f"Give one verb: {', '.join(_VERBS)}.")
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
    return arguments


def _bad(message: str) -> OaiRequestError:
    return OaiRequestError("badArgument", message)


class ListPosition(NamedTuple):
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
    def of_token(cls, token: str, verb: str, key: str) -> "ListPosition":
        """The position in a token. Raises badResumptionToken unless it was signed with `key` for this verb."""
        match = re.fullmatch(rf"{_TOKEN_VERSION}\.([\w-]+)\.(\w+)", token.strip(), re.ASCII)
        if match and hmac.compare_digest(match[2], _signature(match[1], key)):
            position = cls(*json.loads(base64.urlsafe_b64decode(f"{match[1]}==")))
            if position.verb == verb:
                return position
        raise OaiRequestError("badResumptionToken", f"This repository did not issue that token for {verb}.")


def _signature(body: str, key: str) -> str:
    return hmac.digest(key.encode(), body.encode(), "sha256")[:12].hex()


@lru_cache(10_000)
def _spec_of(name: str) -> str:
    """A collection's name as a setSpec.

    A valid name stays, colons and all, and a Handle is spelled as DSpace does it. Any other is simplified, with a
    checksum to keep it apart from its like.
    """
    spec = as_set(name)
    if SET_SPEC.fullmatch(spec):
        return spec
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = "_".join(re.findall(r"[A-Za-z\d]+", plain))[:60] or "set"
    return f"{words}_{zlib.crc32(name.encode(errors='replace')):08x}"


class CatalogSets:
    """A catalog's collections and harvested sources, as OAI-PMH sets."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._titles = {source.name: source.title for source in catalog.sources() if source.kind == "harvest"}
        self._specs = {name: f"member_{_spec_of(name).replace(':', '~')}" for name in self._titles}
        self._members = {spec: name for name, spec in self._specs.items()}

    def of_entry(self, entry: Entry) -> list[str]:
        """The setSpecs for an entry's header."""
        specs = [*filter(None, [self._specs.get(entry.source)]), *map(self._of_collection, entry.collections)]
        # A header leaves out the sets that its other sets imply.
        return [spec for spec in dict.fromkeys(specs) if not any(other.startswith(f"{spec}:") for other in specs)]

    def narrowed(self, selection: Selection, spec: str) -> Selection | None:
        """The part of a selection that lies in a set or its descendants, or None if there is no such set."""
        if member := self._members.get(spec):
            return selection._replace(source=member)
        names = (collection.name for collection in self._catalog.collections())
        if collections := tuple(name for name in names if in_set([self._of_collection(name)], spec)):
            return selection._replace(collections=collections)
        self.listed()  # having no sets at all is another error
        return None

    def listed(self) -> list[tuple[str, str]]:
        """Each set's spec and name, in order, with every ancestor. Raises noSetHierarchy if there are none."""
        names = {spec: self._titles[name] or name for name, spec in self._specs.items()}
        names |= {self._of_collection(one.name): one.title for one in self._catalog.collections()}
        if not names:
            raise OaiRequestError("noSetHierarchy", "This repository has no sets.")
        ancestors = {spec[: colon.start()] for spec in names for colon in re.finditer(":", spec)}
        return sorted(({spec: spec for spec in ancestors} | names).items())

    def _of_collection(self, name: str) -> str:
        """A member that is an aggregator itself may have a set that is called as one of ours."""
        spec = _spec_of(name)
        return f"col_{spec}" if spec.partition(":")[0] in self._members else spec


def oai_identifier(settings: CatalogSettings, number: int | str) -> str:
    """An entry's OAI identifier. It has a hash of the catalog's id, which is itself secret as the tokens' key.

    It owes nothing to the catalog's address, which may change.
    """
    return f"oai:c{hashlib.sha256(settings.id.encode()).hexdigest()[:12]}.dublint:{number}"


def respond(catalog: Catalog, pairs: Sequence[tuple[str, str]], asked_at: str) -> bytes:
    """The response to a request's arguments. `asked_at` is the base URL, unless the catalog has an address set."""
    # Taken first, so that a later request from this time misses nothing.
    date = catalog.settled_time()
    responder = _Responder(catalog, asked_at)
    arguments: dict[str, str] = {}
    try:
        arguments = read_arguments(pairs)
        body = _wrapped(arguments["verb"], responder.answer(arguments))
    except OaiRequestError as refusal:
        body = markup("error", {"code": refusal.code}, str(refusal))
    # The schema takes only a URI here.
    echoed = {name: value for name, value in arguments.items() if name != "identifier" or is_iri(value)}
    head = f"{markup('responseDate', {}, date)}\n{markup('request', echoed, responder.base_url)}"
    return legal(f"{DECLARATION}{_ROOT}\n{head}\n{body}\n</OAI-PMH>\n").encode()


def _wrapped(name: str, parts: Sequence[str]) -> str:
    return "\n".join([f"<{name}>", *parts, f"</{name}>"])


def _texts(**texts: str) -> list[str]:
    return [markup(name, {}, text) for name, text in texts.items()]


class _Responder:
    """For one request. Each verb gives the children of its element."""

    def __init__(self, catalog: Catalog, asked_at: str) -> None:
        self._catalog = catalog
        self._settings = settings = catalog.settings
        self._profile = catalog.profile
        self._identifier_start = oai_identifier(settings, "")
        addresses = (settings.base_url and f"{settings.base_url.rstrip('/')}/oai", asked_at, "http://localhost/oai")
        self.base_url = next(filter(is_iri, addresses))

    @cached_property
    def _sets(self) -> CatalogSets:
        return CatalogSets(self._catalog)

    def answer(self, arguments: dict[str, str]) -> list[str]:
        verb = arguments["verb"]
        if verb == "Identify":
            return self._identify()
        if verb == "ListMetadataFormats":
            return self._formats(arguments.get("identifier"))
        if verb == "GetRecord":
            return [self._record(self._entry(arguments["identifier"]), *_served(arguments["metadataPrefix"]))]
        if "resumptionToken" in arguments:
            position = ListPosition.of_token(arguments["resumptionToken"], verb, self._settings.id)
        else:
            get = arguments.get
            position = ListPosition(verb, get("metadataPrefix", ""), get("from"), get("until"), get("set"))
        return self._list_sets(position) if verb == "ListSets" else self._list_entries(position)

    def _identify(self) -> list[str]:
        settings = self._settings
        emails = re.findall(r"[^\s,;<>@]+@[^\s,;<>@.]+(?:\.[^\s,;<>@.]+)+", legal(settings.admin_email)) or [_NO_EMAIL]
        return [
            *_texts(repositoryName=settings.name or "Dublint catalog", baseURL=self.base_url, protocolVersion="2.0"),
            *(markup("adminEmail", {}, email) for email in emails),
            *_texts(
                earliestDatestamp=self._catalog.earliest_datestamp(),
                deletedRecord="persistent",
                granularity=SECONDS,
                compression="gzip",
            ),
        ]

    def _formats(self, identifier: str | None) -> list[str]:
        if identifier and self._entry(identifier).withdrawn:
            raise OaiRequestError("noMetadataFormats", "The record has been withdrawn.")
        return [
            _wrapped(
                "metadataFormat", _texts(metadataPrefix=prefix, schema=oai.schema_url, metadataNamespace=oai.namespace)
            )
            for prefix, (_, oai) in served_formats().items()
        ]

    def _entry(self, identifier: str) -> Entry:
        match = re.fullmatch(rf"{re.escape(self._identifier_start)}([1-9][0-9]{{0,17}})", identifier)
        entry = self._catalog.get(int(match[1])) if match else None
        if entry is None:
            raise OaiRequestError("idDoesNotExist", "No record has that identifier.")
        return entry

    def _list_sets(self, position: ListPosition) -> list[str]:
        listed = self._sets.listed()
        left = [(spec, name) for spec, name in listed if spec >= position.next_set] or listed[-1:]
        parts = [_wrapped("set", _texts(setSpec=spec, setName=name)) for spec, name in left[:SETS_PAGE_SIZE]]
        following = position._replace(next_set=left[len(parts)][0], size=len(listed)) if left[len(parts) :] else None
        return parts + self._token(position, len(parts), following)

    def _list_entries(self, position: ListPosition) -> list[str]:
        served, since, until = _served(position.prefix), position.since, position.until
        dated = Selection(since and first_second(since), until and last_second(until))
        selection = dated if position.set_spec is None else self._sets.narrowed(dated, position.set_spec)
        entries = self._catalog.entries(selection, max(0, position.next_number - 1), PAGE_SIZE + 1) if selection else []
        if not entries and position.next_number and (promised := self._catalog.get(position.next_number)):
            # The rest of the list has changed meanwhile. A page can't be empty, and may hold a record that changed.
            entries = [promised]
        if not entries:
            raise OaiRequestError("noRecordsMatch", "No record matches the arguments.")
        parts, length = [], 0
        for entry in entries[:PAGE_SIZE]:
            parts.append(self._record(entry, *served) if position.verb == "ListRecords" else self._header(entry))
            if (length := length + len(parts[-1])) > MAX_PAGE_CHARACTERS:
                break
        following = None
        if selection and len(entries) > len(parts):
            size = position.size or self._catalog.count(selection)
            following = position._replace(next_number=entries[len(parts)].number, size=size)
        return parts + self._token(position, len(parts), following)

    def _token(self, position: ListPosition, given: int, following: ListPosition | None) -> list[str]:
        """The size is counted once, and put right as the list proves longer or shorter."""
        if following is None and not position.cursor:
            return []
        passed = position.cursor + given
        size = max(following.size, passed + 1) if following else passed
        text = following._replace(cursor=passed).token(self._settings.id) if following else ""
        return [markup("resumptionToken", {"completeListSize": str(size), "cursor": str(position.cursor)}, text)]

    def _header(self, entry: Entry) -> str:
        parts = _texts(identifier=f"{self._identifier_start}{entry.number}", datestamp=entry.datestamp)
        parts += [markup("setSpec", {}, spec) for spec in self._sets.of_entry(entry)]
        return f"{start_tag('header', {'status': 'deleted' if entry.withdrawn else None})}{''.join(parts)}</header>"

    def _record(self, entry: Entry, format: Format, oai: OaiMetadata) -> str:
        if entry.withdrawn:
            return _wrapped("record", [self._header(entry)])
        entry = entry.public()
        about = []
        if origins := origins_of(entry.original, entry.datestamp, entry.altered, oai.namespace):
            about.append(provenance_xml(origins))
        if format is DIM:
            pages = [(page, format.element(page, self._profile)) for page in entry.pages]
            about += filter(None, [structure_xml(entry.record, pages, self.base_url)])
        metadata = _wrapped("metadata", [format.element(entry.record, self._profile)])
        return _wrapped("record", [self._header(entry), metadata, *(_wrapped("about", [part]) for part in about)])


def _served(prefix: str) -> tuple[Format, OaiMetadata]:
    formats = served_formats()
    if prefix not in formats:
        raise OaiRequestError("cannotDisseminateFormat", f"The formats are {', '.join(formats)}.")
    return formats[prefix]
