"""An item's files, their previews, and its record in the formats of exchange."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Response
from starlette.responses import RedirectResponse

from dublint.catalog import StoredFile
from dublint.formats import WriteOptions, write
from dublint.formats.documents.carrying import legal
from dublint.formats.dublin_core.writer import payload_xml
from dublint.formats.publishing import with_own_link
from dublint.io.xml.markup import DECLARATION
from dublint.model import Record
from dublint.web.browsing.addresses import READ
from dublint.web.browsing.item import Item, ThisItem, Withdrawn
from dublint.web.browsing.meta_tags import ris
from dublint.web.browsing.previews import Previews, Size, can_preview
from dublint.web.responses import download
from dublint.web.site import ThisSite

router = APIRouter(prefix="/catalog/items/{number}")


class RecordFormat(NamedTuple):
    label: str
    suffix: str
    media_type: str


RECORD_FORMATS = {
    "ris": RecordFormat("RIS", ".ris", "application/x-research-info-systems"),
    "oai-dc": RecordFormat("Dublin Core XML", ".xml", "application/xml"),
    "qdc": RecordFormat("Qualified Dublin Core XML", "-qdc.xml", "application/xml"),
    "dim": RecordFormat("DSpace XML", "-dim.xml", "application/xml"),
    "json-ld": RecordFormat("JSON-LD", ".jsonld", "application/ld+json"),
    "turtle": RecordFormat("Turtle", ".ttl", "text/turtle"),
}


@router.api_route("/files/{page}/{name:path}", methods=READ)
def file(site: ThisSite, item: ThisItem, page: int, name: str, inline: bool = False) -> Response:
    stored = _stored(item, page, name)
    path = site.catalog.file_path(stored)
    if not path.is_file():
        raise HTTPException(404, "This file is missing from the catalog's store. Please tell the library.")
    return download(path, stored.name, stored.media_type, inline=inline)


@router.api_route("/previews/{page}/{name:path}", methods=READ)
def preview(site: ThisSite, item: ThisItem, page: int, name: str, size: Size = "small") -> Response:
    stored = _stored(item, page, name)
    path = site.part(Previews).path(stored, size) if can_preview(stored) else None
    if path is None:
        return RedirectResponse("/static/no-preview.svg", 302)
    response = download(path, f"{Path(stored.name).stem}.jpg", "image/jpeg", inline=True)
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response


def _stored(item: Item, page: int, name: str) -> StoredFile:
    for file in item.entry.files:
        if (file.page, file.name) == (page, name):
            return file
    raise HTTPException(404, "The item has no such file.")


@router.api_route("/record/{format}", methods=READ)
def record(item: ThisItem, format: str) -> Response:
    """These are made to be passed on, so staff too are given the public record."""
    if format not in RECORD_FORMATS:
        raise HTTPException(404, f"A record can be had as {', '.join(RECORD_FORMATS)}.")
    if item.entry.withdrawn:
        raise Withdrawn(item.entry)
    _, suffix, media_type = RECORD_FORMATS[format]
    disposition = f'attachment; filename="record-{item.entry.number}{suffix}"'
    text = _written(item.public(), format)
    return Response(text, media_type=f"{media_type}; charset=utf-8", headers={"Content-Disposition": disposition})


def _written(item: Item, format: str) -> str:
    if format == "ris":
        return ris(item)
    # The fields alone: a record's id and housekeeping may name the server's folders.
    record = Record(with_own_link(item.entry.record).fields, id=item.origin + item.path)
    if RECORD_FORMATS[format].media_type == "application/xml":
        return legal(f"{DECLARATION}{payload_xml(format, record, item.profile, lambda loss: None)}\n")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"record{RECORD_FORMATS[format].suffix}"
        write([record], format, path, WriteOptions(item.profile, privacy=item.entry.privacy), lambda loss: None)
        return path.read_text(encoding="utf-8")
