"""The registry of formats: what a `Format` says of itself, and how to find and write the registered ones."""

import pkgutil
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, cast

from dublint.formats.source import InputFile, ReportLoss, Source, WriteOptions, Writer, WriteResult
from dublint.model import DublintError, Loss, Record, Value
from dublint.plugin_loader import FORMATS, Registrable, registered
from dublint.profile import Profile
from dublint.profile.privacy import Privacy, privacy_of, without_values
from dublint.values.wording import nearest

PRIVATE = "It is private, so it stays out"
REFERENCE_URL = "Reference URL"  # the key in Record.extra of an item's own address
_IDENTIFIER = "dc.identifier"

T = TypeVar("T")


def without_private(record: Record, privacy: Privacy, lose: ReportLoss) -> Record:
    """The record without its private values, each of which is told to `lose`."""
    private = privacy.private_values(record)
    for name, values in private.items():
        for value in values:
            lose(Loss.of(record, "dropped", PRIVATE, name, value.text))
    if not private:
        return record
    public = without_values(record, private)
    public.notices = tuple(notice for notice in record.notices if notice.field not in private)
    return public


def with_own_link(record: Record) -> Record:
    """The record with its own address, which CONTENTdm keeps apart, among the identifiers for harvesters to find."""
    address = record.extra.get(REFERENCE_URL, "").strip()
    if not address:
        return record
    is_given = any(address in record.texts(name) for name in record.fields if "identifier" in name)
    identifiers = [*record.fields.get(_IDENTIFIER, ()), *([] if is_given else [Value(address)])]
    linked = record.with_fields({_IDENTIFIER: identifiers})
    linked.extra = {key: text for key, text in record.extra.items() if key != REFERENCE_URL}
    return linked


class XmlField(NamedTuple):
    """Where a field's values are in a record's XML. An element that several of these match belongs to the first."""

    field: str
    # From the record's element to each value's: a path as ElementTree's `findall` takes it, or a function that finds
    # the elements. New values are written at the first plain path without `parts`, such as `name[@type='personal']/a`.
    path: str | Callable[[Any], Iterable[Any]]
    # For a value in several elements: the path to each part, in the value's order, with the text that comes before it.
    parts: Mapping[str, str] | None = None


class XmlSchema(NamedTuple):
    """All that is needed to read, fix and harvest a kind of XML. Names in its paths are in its `namespace`."""

    namespace: str
    record: str  # the name of the element that holds one record's metadata
    fields: Sequence[XmlField]
    id: str | None = None  # the path to the record's own identifier


class OaiMetadata(NamedTuple):
    """How a format is known in OAI-PMH. The harvester asks a repository for the richest format that it offers."""

    prefix: str
    namespace: str
    schema_url: str = ""
    richness: int = 1  # Dublint's own run from 0, for oai_dc, to 30
    same_as: tuple[str, ...] = ()  # other prefixes and namespaces that mean this format
    may_be: tuple[str, ...] = ()  # prefixes that usually do, which are tried after those


class RecordDownload(NamedTuple):
    """How a catalog's page offers one record in a format."""

    label: str
    ending: str  # of the file's name
    media_type: str


@dataclass(frozen=True, eq=False)
class Format(Registrable):
    """A format that records are read from or written in. One at the top level of a module in `formats` is registered.

    It can be read if it has a `dialect`, a `schema` or a `reader`, and written if it has a `writer`. A function or
    class may be given as "module:name", so that it is imported only when it is needed.
    """

    entry_point_group = FORMATS

    name: str  # as --from and --to take it
    description: str
    _: KW_ONLY
    dialect: Any = None  # of a table, in delimited text or in a workbook
    # Of documents, alone or in a folder, a zip or an OAI-PMH response. Dublint's own name a class that reads them.
    schema: XmlSchema | str | None = None
    reader: Callable[[InputFile], Source] | str | None = None  # of any other kind of file
    recognise: Callable[[InputFile], bool] | str | None = None  # whether a file is for `reader`, without --from
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names for --from, each with its delimiter
    writer: Writer | str | None = None
    output_description: str = ""  # where `description` does not fit what is written
    suffix: str = ""  # of what is written; a folder has none
    # Private values stay out of a public format. They go into another repository, or into a library's working copy.
    audience: Literal["public", "migration", "working"] = "public"
    platform: str | None = None  # the repository software that imports it, as a profile's `platform` names it
    hides_fields: Collection[str] = ()  # private fields that this software keeps from the public by itself
    collection_pattern: re.Pattern[str] | None = None  # how a collection must be named, if more strictly than usual
    # Makes an object that is shown each written record (`see`), and then has `remarks()` on how the import will go.
    import_notes: Callable[[], Any] | str | None = None
    packages_files: bool = False  # the records' files are written with them
    lists_missing_files: bool = True  # False if the import would stop at a file that is listed and absent
    splits: bool = False  # the writer honours WriteOptions.split
    saved_as: "Format | None" = None  # the format that holds all that this one does, if this one has no writer
    oai: OaiMetadata | None = None
    # One record as an XML element. With it and `oai`, a catalog serves the format over OAI-PMH.
    element_writer: Callable[[Record, Profile, ReportLoss], str] | str | None = None
    download: RecordDownload | None = None
    order: int = 1000  # its place in lists

    @property
    def is_public(self) -> bool:
        """Whether private values are left out of it."""
        return self.audience == "public"

    @property
    def title(self) -> str:
        """The short name for a list of the formats to write: the description up to its colon."""
        return (self.output_description or self.description).partition(":")[0]

    @property
    def file_suffix(self) -> str:
        """The suffix where only one file will do, as for a download. A folder then becomes a zip."""
        return self.suffix or ".zip"

    def element(self, record: Record, profile: Profile) -> str:
        """The record's metadata as one XML element, for harvesters. Private values must be gone already."""
        if self.element_writer is None:
            raise DublintError(f"A record can't be given as one element of {self.name}.")
        return resolved(self.element_writer)(with_own_link(record), profile, lambda loss: None)


def resolved(given: T | str) -> T:
    """The function or class itself, imported now if it was given as "module:name"."""
    return cast(T, pkgutil.resolve_name(given)) if isinstance(given, str) else given


def _all_formats() -> list[Format]:
    return sorted(registered(FORMATS).values(), key=attrgetter("order"))


def readable_formats() -> dict[str, Format]:
    """The formats that can be read, by name, in the order in which people are shown them."""
    return {one.name: one for one in _all_formats() if one.reader or one.dialect or one.schema}


def writable_formats() -> dict[str, Format]:
    """The formats that can be written, by name, in the order in which people are shown them."""
    return {one.name: one for one in _all_formats() if one.writer}


def format_named(name: str, verb: Literal["read", "write"]) -> Format:
    """The format that a user asked for. Raises DublintError, with the nearest name, if there is none."""
    formats = readable_formats() if verb == "read" else writable_formats()
    listed = name.strip().lower().replace("_", "-")
    if listed in formats:
        return formats[listed]
    meant = nearest(listed, list(formats), 0.5)
    hint = f" Did you mean “{meant}”?" if meant else ""
    raise DublintError(f"“{name}” is not a format that Dublint can {verb}.{hint} The formats are {', '.join(formats)}.")


def harvestable_formats() -> list[tuple[Format, OaiMetadata]]:
    """The formats that can be harvested, the richest first. The last is the one that every repository has."""
    found = [
        (one, one.oai or OaiMetadata(one.name, cast(XmlSchema, one.schema).namespace))
        for one in readable_formats().values()
        if one.oai or isinstance(one.schema, XmlSchema)
    ]
    return sorted(found, key=lambda pair: -pair[1].richness)


def served_formats() -> dict[str, tuple[Format, OaiMetadata]]:
    """The formats that a catalog serves over OAI-PMH, by prefix."""
    return {one.oai.prefix: (one, one.oai) for one in _all_formats() if one.oai and one.element_writer}


def write(
    records: Iterable[Record], format: str, out: Path, options: WriteOptions, lose: ReportLoss
) -> WriteResult | None:
    """Write the records, whole or not at all, telling `lose` of everything that the format can't carry."""
    chosen = format_named(format, "write")
    if chosen.is_public:
        privacy = options.privacy or privacy_of(options.profile)
        records = records if options.privacy_applied else (without_private(one, privacy, lose) for one in records)
        records = map(with_own_link, records)
    writer: Writer = resolved(chosen.writer or "")
    return writer(records, out, options, lose)
