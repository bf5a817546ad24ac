"""A catalog as an OAI-PMH repository: arguments in, bytes out."""

import hashlib
import re
import unicodedata
import zlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache

from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import Entry, Selection
from dublint.catalog.oai.requests import Place, Refusal, read_arguments
from dublint.catalog.settings import CatalogSettings
from dublint.formats.documents.identifiers import SET_SPEC, as_set, is_iri
from dublint.formats.dspace import DIM
from dublint.formats.registry import Format, OaiMetadata, served_formats
from dublint.io.xml.markup import DECLARATION, OAI, XSI, legal, markup, start_tag, uri
from dublint.remote.oai.about import origins_of, provenance_xml, structure_xml
from dublint.remote.oai.protocol import SECONDS, first_second, in_set, last_second

PAGE_SIZE = 100
SETS_PAGE_SIZE = 1000
MAX_PAGE_CHARACTERS = 8_000_000  # a page ends early with the record that takes it past this
FORMATS = served_formats()
_NO_EMAIL = "nobody@dublint.invalid"  # the protocol demands one
_ROOT = start_tag(
    "OAI-PMH",
    {"xmlns": uri(OAI), "xmlns:xsi": uri(XSI), "xsi:schemaLocation": f"{uri(OAI)} {uri(OAI)}OAI-PMH.xsd"},
)


@lru_cache(10_000)
def spec_of(name: str) -> str:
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

    def __init__(self, members: Mapping[str, str]) -> None:
        """`members` are the titles of the harvested sources, by name."""
        self._titles = members
        self._specs = {name: f"member_{spec_of(name).replace(':', '~')}" for name in members}
        self._members = {spec: name for name, spec in self._specs.items()}

    def of_entry(self, source: str, collections: Iterable[str]) -> list[str]:
        """The setSpecs for an entry's header."""
        specs = [*filter(None, [self._specs.get(source)]), *map(self._of_collection, collections)]
        # A header leaves out the sets that its other sets imply.
        return [spec for spec in dict.fromkeys(specs) if not any(other.startswith(f"{spec}:") for other in specs)]

    def member(self, spec: str) -> str | None:
        """The harvested source that a set stands for, or None."""
        return self._members.get(spec)

    def collections(self, spec: str, names: Iterable[str]) -> tuple[str, ...]:
        """Those of these collections that the set or its descendants stand for."""
        return tuple(name for name in names if in_set([self._of_collection(name)], spec))

    def listed(self, collections: Mapping[str, str]) -> list[tuple[str, str]]:
        """Each set's spec and name, in order, with every ancestor."""
        names = {spec: self._titles[name] or name for name, spec in self._specs.items()}
        names |= {self._of_collection(name): title or name for name, title in collections.items()}
        ancestors = {spec[: colon.start()] for spec in names for colon in re.finditer(":", spec)}
        return sorted(({spec: spec for spec in ancestors} | names).items())

    def _of_collection(self, name: str) -> str:
        """A member that is an aggregator itself may have a set that is called as one of ours."""
        spec = spec_of(name)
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
    def _sets(self) -> CatalogSets:
        return CatalogSets(
            {source.name: source.title for source in self._catalog.sources() if source.kind == "harvest"}
        )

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
            return [self._record(self._entry(arguments["identifier"]), *_served(arguments["metadataPrefix"]))]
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
        served, selection = _served(place.prefix), self._selection(place)
        entries = self._catalog.entries(selection, max(0, place.next_number - 1), PAGE_SIZE + 1) if selection else []
        if not entries and place.next_number and (promised := self._catalog.get(place.next_number)):
            # The rest of the list has changed meanwhile. A page can't be empty, and may hold a record that changed.
            entries = [promised]
        if not entries:
            raise Refusal("noRecordsMatch", "No record matches the arguments.")
        parts, length = [], 0
        for entry in entries[:PAGE_SIZE]:
            parts.append(self._record(entry, *served) if place.verb == "ListRecords" else self._header(entry))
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
        raise Refusal("cannotDisseminateFormat", f"The formats are {', '.join(formats)}.")
    return formats[prefix]
