"""Formats that are documents rather than tables: XML, Simple Archive Format, DSpace's JSON and RDF."""

from importlib import import_module
from pathlib import Path

from dublint.formats.source import ReadOptions, Source, Writer
from dublint.profile import Profile

READ_FORMATS = {
    "saf": "DSpace Simple Archive Format: a folder or a zip",
    "oai-dc": "Simple Dublin Core XML, alone or in saved OAI-PMH responses",
    "qdc": "Qualified Dublin Core XML or RDF/XML",
    "dim": "DSpace's dim XML",
    "xoai": "DSpace's xoai XML",
    "contentdm-xml": "A CONTENTdm XML export, standard or custom",
    "cpd": "The pages of a CONTENTdm compound object",
    "dspace-json": "Items from DSpace's REST interface",
}
WRITE_FORMATS = {
    "saf": ("DSpace Simple Archive Format with its files: a folder, or a zip", ".zip"),
    "oai-dc": ("Simple Dublin Core XML: one file, or a folder with a file for each record", ".xml"),
    "qdc": ("Qualified Dublin Core XML: one file, or a folder", ".xml"),
    "dim": ("DSpace's dim XML: one file, or a folder", ".xml"),
    "json-ld": ("JSON-LD with DCMI Terms", ".jsonld"),
    "turtle": ("Turtle with DCMI Terms", ".ttl"),
}
_WRITER_MODULES = {"saf": "dspace.saf_writer", "json-ld": "rdf.writer", "turtle": "rdf.writer"}


def open_document(path: Path, name: str, profile: Profile, options: ReadOptions) -> Source:
    """The records of a folder, a zip, or an XML or JSON file."""
    from dublint.formats.documents.opening import open_any

    return open_any(path, name, profile, options)


def writer(format: str) -> Writer:
    module = import_module(f"dublint.formats.{_WRITER_MODULES.get(format, 'dublin_core.writer')}")
    write: Writer = getattr(module, f"write_{format.replace('-', '_')}")
    return write
