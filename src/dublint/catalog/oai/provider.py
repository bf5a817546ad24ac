"""A catalog as an OAI-PMH repository: arguments in, bytes out."""

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property

from dublint.catalog import Catalog, CatalogSettings, Entry, Selection
from dublint.catalog.oai.requests import Place, Refusal, read_arguments
from dublint.catalog.oai.sets import Sets
from dublint.formats.documents.carrying import legal
from dublint.formats.documents.identifiers import is_iri
from dublint.formats.documents.namespaces import OAI, XSI, uri
from dublint.formats.dublin_core.writer import namespace_and_schema, payload_xml
from dublint.formats.publishing import with_own_link
from dublint.io.xml.markup import DECLARATION, markup, start_tag
from dublint.model import Record
from dublint.remote.oai.about import origins_of, provenance_xml, structure_xml
from dublint.remote.oai.protocol import SECONDS, first_second, last_second

PAGE_SIZE = 100
SETS_PAGE_SIZE = 1000
MAX_PAGE_CHARACTERS = 8_000_000  # a page ends early with the record that takes it past this
FORMATS = {"oai_dc": "oai-dc", "qdc": "qdc", "dim": "dim"}
_NO_EMAIL = "nobody@dublint.invalid"  # the protocol demands one
_ROOT = start_tag(
    "OAI-PMH",
    {"xmlns": uri(OAI), "xmlns:xsi": uri(XSI), "xsi:schemaLocation": f"{uri(OAI)} {uri(OAI)}OAI-PMH.xsd"},
)


def oai_identifier(settings: CatalogSettings, number: int | str) -> str:
    """It owes nothing to the catalog's address, which may change. The id itself is the key of the tokens."""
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
    except Refusal as refusal:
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
    def _sets(self) -> Sets:
        return Sets({source.name: source.title for source in self._catalog.sources() if source.kind == "harvest"})

    @cached_property
    def _collections(self) -> dict[str, str]:
        return {collection.name: collection.title for collection in self._catalog.collections()}

    def answer(self, arguments: dict[str, str]) -> list[str]:
        verb = arguments["verb"]
        if verb == "Identify":
            return self._identify()
        if verb == "ListMetadataFormats":
            return self._formats(arguments.get("identifier"))
        if verb == "GetRecord":
            return [self._record(self._entry(arguments["identifier"]), _format(arguments["metadataPrefix"]))]
        if "resumptionToken" in arguments:
            place = Place.of_token(arguments["resumptionToken"], verb, self._settings.id)
        else:
            get = arguments.get
            place = Place(verb, get("metadataPrefix", ""), get("from"), get("until"), get("set"))
        return self._list_sets(place) if verb == "ListSets" else self._list_entries(place)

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
            raise Refusal("noMetadataFormats", "The record has been withdrawn.")
        described = ((prefix, *namespace_and_schema(format)) for prefix, format in FORMATS.items())
        return [
            _wrapped("metadataFormat", _texts(metadataPrefix=prefix, schema=schema, metadataNamespace=namespace))
            for prefix, namespace, schema in described
        ]

    def _entry(self, identifier: str) -> Entry:
        match = re.fullmatch(rf"{re.escape(self._identifier_start)}([1-9][0-9]{{0,17}})", identifier)
        entry = self._catalog.get(int(match[1])) if match else None
        if entry is None:
            raise Refusal("idDoesNotExist", "No record has that identifier.")
        return entry

    def _listed_sets(self) -> list[tuple[str, str]]:
        listed = self._sets.listed(self._collections)
        if not listed:
            raise Refusal("noSetHierarchy", "This repository has no sets.")
        return listed

    def _list_sets(self, place: Place) -> list[str]:
        listed = self._listed_sets()
        left = [(spec, name) for spec, name in listed if spec >= place.next_set] or listed[-1:]
        parts = [_wrapped("set", _texts(setSpec=spec, setName=name)) for spec, name in left[:SETS_PAGE_SIZE]]
        following = place._replace(next_set=left[len(parts)][0], size=len(listed)) if left[len(parts) :] else None
        return parts + self._token(place, len(parts), following)

    def _list_entries(self, place: Place) -> list[str]:
        format, selection = _format(place.prefix), self._selection(place)
        entries = self._catalog.entries(selection, max(0, place.next_number - 1), PAGE_SIZE + 1) if selection else []
        if not entries and place.next_number and (promised := self._catalog.get(place.next_number)):
            # The rest of the list has changed meanwhile. A page can't be empty, and may hold a record that changed.
            entries = [promised]
        if not entries:
            raise Refusal("noRecordsMatch", "No record matches the arguments.")
        parts, length = [], 0
        for entry in entries[:PAGE_SIZE]:
            parts.append(self._record(entry, format) if place.verb == "ListRecords" else self._header(entry))
            if (length := length + len(parts[-1])) > MAX_PAGE_CHARACTERS:
                break
        following = None
        if selection and len(entries) > len(parts):
            size = place.size or self._catalog.count(selection)
            following = place._replace(next_number=entries[len(parts)].number, size=size)
        return parts + self._token(place, len(parts), following)

    def _selection(self, place: Place) -> Selection | None:
        """None for a set that is not there."""
        dated = Selection(
            since=place.since and first_second(place.since),
            until=place.until and last_second(place.until),
            withdrawn=True,
        )
        if place.set_spec is None:
            return dated
        if member := self._sets.member(place.set_spec):
            return dated._replace(source=member)
        if collections := self._sets.collections(place.set_spec, self._collections):
            return dated._replace(collections=collections)
        self._listed_sets()
        return None

    def _token(self, place: Place, given: int, following: Place | None) -> list[str]:
        """The size is counted once, and put right as the list proves longer or shorter."""
        if following is None and not place.cursor:
            return []
        passed = place.cursor + given
        size = max(following.size, passed + 1) if following else passed
        text = following._replace(cursor=passed).token(self._settings.id) if following else ""
        return [markup("resumptionToken", {"completeListSize": str(size), "cursor": str(place.cursor)}, text)]

    def _header(self, entry: Entry) -> str:
        parts = _texts(identifier=f"{self._identifier_start}{entry.number}", datestamp=entry.datestamp)
        parts += [markup("setSpec", {}, spec) for spec in self._sets.of_entry(entry.source, entry.collections)]
        return f"{start_tag('header', {'status': 'deleted' if entry.withdrawn else None})}{''.join(parts)}</header>"

    def _record(self, entry: Entry, format: str) -> str:
        if entry.withdrawn:
            return _wrapped("record", [self._header(entry)])
        entry = entry.public()
        about = []
        if origins := origins_of(entry.original, entry.datestamp, entry.altered, namespace_and_schema(format)[0]):
            about.append(provenance_xml(origins))
        if format == "dim":
            pages = [(page, self._payload(page, format)) for page in entry.pages]
            about += filter(None, [structure_xml(entry.record, pages, self.base_url)])
        metadata = _wrapped("metadata", [self._payload(entry.record, format)])
        return _wrapped("record", [self._header(entry), metadata, *(_wrapped("about", [part]) for part in about)])

    def _payload(self, record: Record, format: str) -> str:
        return payload_xml(format, with_own_link(record), self._profile, lambda loss: None)


def _format(prefix: str) -> str:
    if prefix not in FORMATS:
        raise Refusal("cannotDisseminateFormat", f"The formats are {', '.join(FORMATS)}.")
    return FORMATS[prefix]
