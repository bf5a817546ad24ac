"""The JSON API: check, fix, convert and search. Its OpenAPI description is made from the models and routes here."""

import base64
import json
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Form, Query, Request, Response, UploadFile
from pydantic import BaseModel, Field
from starlette.background import BackgroundTask
from starlette.responses import FileResponse

from dublint.api import convert as conversion
from dublint.api import fix as fixing
from dublint.api.check import CheckRun
from dublint.api.inputs import CheckOptions, Inputs, NamedCopy, ReadOptions, TemporaryPath, open_inputs
from dublint.api.profiles import MAX_YAML_BYTES, DateOrder, decode_text, parse_profile
from dublint.api.workspace import Download, ProfileStore, Progress, download_name
from dublint.model import LossKind, Safety, Severity, Stage
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import download, for_the_page, page
from dublint.web.site import ThisSite, site_of

_MULTIPART = Form(media_type="multipart/form-data")
_Order = Literal["relevance", "newest", "oldest", "title", "added"]


class CheckForm(BaseModel):
    """A file, and how to read and check it."""

    file: UploadFile = Field(description="The records, in any format that Dublint reads. A package comes as a zip.")
    profile: str | None = Field(None, description="A built-in or uploaded profile's name. Without it: dc.")
    profile_file: UploadFile | None = Field(None, description="A profile of your own, as YAML.")
    context: list[str] = Field([], description="A context to apply to every record. Repeatable.")
    stage: Stage | None = Field(None, description="The records' stage, if it is not inferred.")
    partial: bool = Field(False, description="The file holds only some columns.")
    select: list[str] = Field([], description="Only this rule. Repeatable.")
    ignore: list[str] = Field([], description="All but this rule. Repeatable.")
    date_order: DateOrder | None = Field(None, description="How to read a date such as 04/05/1962.")
    from_format: str | None = Field(None, description="The file's format, if it is not detected.")
    encoding: str | None = Field(None, description="A text file's encoding.")
    delimiter: str | None = Field(None, description="What separates the columns.")
    sheet: str | None = Field(None, description="The sheet of a workbook to read.")


class _WritingForm(CheckForm):
    download: bool = Field(False, description="Answer with the file itself, and no JSON.")


class FixForm(_WritingForm):
    """A file, and which fixes to make besides the safe ones."""

    unsafe: bool = Field(False, description="Apply the suggested fixes too.")
    fill: bool = Field(False, description="Add what the profile's defaults and templates supply.")


class ConvertForm(_WritingForm):
    """A file, and what to convert it to."""

    to: str = Field(description="The format to write.")
    to_profile: str | None = Field(None, description="The profile to move the values to.")
    mapping_file: UploadFile | None = Field(None, description="A mapping file of your own, applied first.")
    strict: bool = Field(False, description="Refuse if anything would be lost.")


class ErrorResponse(BaseModel):
    """Why a request was refused."""

    error: str


class _Placed(BaseModel):
    source: str
    record: int | None = Field(description="From 1. Null for the file as a whole.")
    line: int | None = Field(description="A table's row, or otherwise the line.")
    id: str | None
    field: str | None


class FixModel(BaseModel):
    """The values that would replace a finding's value."""

    values: list[str]
    safe: bool
    kind: Safety
    field: str | None = Field(None, description="Where the values go, if they move.")


class FindingModel(_Placed):
    """One fault, in one place."""

    column: str | None
    value: str | None
    rule: str
    severity: Severity
    message: str
    fix: FixModel | None


class ChangeModel(_Placed):
    """One change that was made to a value."""

    column: str | None
    rule: str
    safety: Safety
    before: str | None
    after: list[str]
    moved_to: str | None


class LossModel(_Placed):
    """A value that did not come through as it was, or a fix that was not made."""

    kind: LossKind
    reason: str
    value: str | None


class SummaryModel(BaseModel):
    """The counts of a check."""

    records: int
    errors: int
    warnings: int
    notes: int


class FileModel(BaseModel):
    """The file that was written."""

    name: str
    base64: str


class CheckResponse(BaseModel):
    """What a check found."""

    findings: list[FindingModel]
    summary: SummaryModel


class FixResponse(CheckResponse):
    """What was changed. The findings are those that are left."""

    changes: list[ChangeModel]
    losses: list[LossModel]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    file: FileModel


class ConvertResponse(BaseModel):
    """The converted file, with what did not come through."""

    records: int
    losses: list[LossModel]
    remarks: list[str] = Field(description="What to know before the file is imported.")
    findings: list[FindingModel]
    summary: SummaryModel | None = Field(description="Null unless the records changed profile or went into a package.")
    file: FileModel


class ValueModel(BaseModel):
    """One value of a field."""

    value: str
    lang: str | None = None


class HitModel(BaseModel):
    """A record that a search found."""

    number: int
    handle: str | None
    title: str
    snippet: str
    page: int | None = Field(description="The page of a compound object on which the words were found.")
    fields: dict[str, list[ValueModel]]


class CountModel(BaseModel):
    """How many of the hits have a facet's value."""

    value: str
    count: int


class SearchResponse(BaseModel):
    """One page of a search's hits, with the facets of all of them."""

    total: int
    hits: list[HitModel]
    facets: dict[str, list[CountModel]]


router = APIRouter(prefix="/api", responses={400: {"model": ErrorResponse}})


@router.get("", include_in_schema=False)
def overview(request: Request) -> Response:
    """The page that lists the API's requests and their fields."""
    return page(request, "api.html", openapi=request.app.openapi())


@router.post("/check", response_model=CheckResponse)
def check(request: Request, form: Annotated[CheckForm, _MULTIPART]) -> Response:
    """Find every place where a file's records break the guidelines."""

    def work(inputs: Inputs, progress: Progress) -> Response:
        run = CheckRun(*inputs, progress=progress.counter("Checking", 0))
        return _answer({"findings": (one.to_json() for one in run), "summary": run.summary.to_json})

    return _by_job(request, form, work)


@router.post("/fix", response_model=FixResponse)
def fix(request: Request, form: Annotated[FixForm, _MULTIPART]) -> Response:
    """Repair a file, and say what was changed and what is left."""

    def work(inputs: Inputs, progress: Progress) -> Response:
        (source,) = inputs.sources
        out = TemporaryPath(f"out{source.path.suffix}")
        destination, counter = fixing.FixDestination(out.path), progress.counter("Fixing", 0)
        fixed, left = fixing.fix(inputs, destination, unsafe=form.unsafe, fill=form.fill, progress=counter)
        if form.download:
            return download(out.path, source.name, keep=out)
        left.progress = progress.counter("Checking what is left", fixed.records)
        parts = {
            "changes": (change._asdict() for change in fixed.changes),
            "losses": (loss.to_json() for loss in fixed.losses),
            "remarks": fixed.remarks,
            "findings": (one._replace(source=source.name).to_json() for one in left),
            "summary": left.summary.to_json,
        }
        return _answer(parts, out.path, source.name)

    return _by_job(request, form, work)


@router.post("/convert", response_model=ConvertResponse)
def convert(request: Request, site: ThisSite, form: Annotated[ConvertForm, _MULTIPART]) -> Response:
    """Write a file's records in another format or for other guidelines, and say what is lost. Packages come zipped."""
    target = site.part(ProfileStore).get(form.to_profile) if form.to_profile else None
    mapping = conversion.parse_mapping(*_text_of(form.mapping_file)) if form.mapping_file else None

    def work(inputs: Inputs, progress: Progress) -> Response:
        options = conversion.ConvertOptions(form.to, target, mapping, strict=form.strict, check=inputs.options)
        counters = progress.counter("Converting", 0), progress.counter("Checking", 0)
        made = Download(
            download_name("out", form.to), lambda out: conversion.convert(inputs.sources, out, options, *counters)
        )
        done, name = made.conversion, Path(inputs.sources[0].name).stem + made.path.suffix
        if form.download:
            return download(made.path, name, keep=made)
        parts = {
            "records": lambda: done.records,
            "losses": (loss.to_json() for loss in done.losses),
            "remarks": map(for_the_page, done.remarks),
            "findings": (one.to_json() for one in done.findings),
            "summary": lambda: done.summary and done.summary.to_json(),
        }
        return _answer(parts, made.path, name)

    return _by_job(request, form, work)


@router.get("/search")
def search(
    site: ThisSite,
    q: Annotated[str, Query(description="Any text. Empty lists everything.")] = "",
    filter: Annotated[list[str], Query(description="A facet and its value, such as type:Thesis. Repeatable.")] = [],  # noqa: B006
    sort: Annotated[_Order, Query(description=", ".join(get_args(_Order)))] = "relevance",
    offset: Annotated[int, Query(ge=0, le=10**9, description="How many hits to skip.")] = 0,
    limit: Annotated[int, Query(ge=1, le=100, description="How many hits to give, up to 100.")] = 20,
) -> SearchResponse:
    """Search the catalog. Only what is public is searched or given."""
    filters: dict[str, list[str]] = {}
    for facet, _, value in (one.partition(":") for one in filter):
        filters.setdefault(facet, []).append(value)
    results = site.catalog.search(q, filters, sort=sort, offset=offset, limit=limit)
    hits = [
        HitModel(
            number=hit.entry.number,
            handle=hit.entry.handle,
            title=hit.entry.title,
            snippet="".join(text for text, _ in hit.snippet),
            page=hit.page,
            fields=conversion.record_to_json(hit.entry.record)["fields"],
        )
        for hit in results.hits
    ]
    facets = {name: [one._asdict() for one in some] for name, some in results.facets.items()}
    return SearchResponse.model_validate({"total": results.total, "hits": hits, "facets": facets})


def _text_of(upload: UploadFile) -> tuple[str, str]:
    name = upload.filename or "upload"
    return decode_text(upload.file.read(4 * MAX_YAML_BYTES + 1), name), name


def _by_job(request: Request, form: CheckForm, work: Callable[[Inputs, Progress], Response]) -> Response:
    """Save the upload, and answer with what a job makes of it."""
    name = re.split(r"[/\\]", form.file.filename or "")[-1] or "upload"
    # Alone in its folder, so that the files which its records name can't be the server's.
    upload = TemporaryPath("records" + re.sub(r"[^\w.]", "", Path(name).suffix, flags=re.ASCII)[:10])
    with upload.path.open("wb") as copy:
        shutil.copyfileobj(form.file.file, copy)
    profile = site_of(request).part(ProfileStore).get(form.profile) if form.profile else None
    if form.profile_file:
        profile = parse_profile(*_text_of(form.profile_file))
    reading = ReadOptions(form.from_format, form.encoding, form.delimiter, form.sheet)
    chosen = tuple(form.select), tuple(form.ignore)
    checking = CheckOptions(tuple(form.context), form.stage, form.partial, *chosen, form.date_order)

    def run(progress: Progress) -> Response:
        return work(open_inputs([NamedCopy(upload, name)], profile, reading, checking), progress)

    return answer_by_job(request, f"Working on {name}", run, lambda _, response: response)


def _answer(parts: Mapping[str, Any], file: Path | None = None, name: str = "") -> Response:
    """A JSON object of any size. A part is a stream of items, or a function to call once those before are written."""
    answer = TemporaryPath("answer.json")
    with answer.path.open("w", encoding="ascii") as out:
        for at, (key, part) in enumerate(parts.items()):
            out.write(f'{"," if at else "{"}"{key}":')
            out.writelines([json.dumps(part())] if callable(part) else _array(part))
        if file:
            out.write(f',"file":{{"name":{json.dumps(name)},"base64":"')
            with file.open("rb") as content:
                while chunk := content.read(3 << 18):  # a multiple of three needs no padding
                    out.write(base64.b64encode(chunk).decode())
            out.write('"}')
        out.write("}")
    return FileResponse(answer.path, media_type="application/json", background=BackgroundTask(id, answer))


def _array(items: Iterable[object]) -> Iterator[str]:
    yield "["
    for at, item in enumerate(items):
        yield "," * bool(at) + json.dumps(item)
    yield "]"
