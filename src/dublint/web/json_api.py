"""The JSON API: check, fix, convert and search."""

import base64
import json
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Form, Query, Request, Response, UploadFile
from starlette.background import BackgroundTask
from starlette.responses import FileResponse

from dublint.api import convert as conversion
from dublint.api import fix as fixing
from dublint.api.check import CheckRun
from dublint.api.inputs import CheckOptions, Inputs, NamedCopy, ReadOptions, TemporaryPath, open_inputs
from dublint.api.profiles import MAX_YAML_BYTES, decode_text, parse_profile
from dublint.api.workspace import Download, ProfileStore, Progress, download_name
from dublint.web import json_models as models
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import download, for_the_page, page
from dublint.web.site import ThisSite, site_of

router = APIRouter(prefix="/api", responses={400: {"model": models.ErrorResponse}})

_MULTIPART = Form(media_type="multipart/form-data")
_Order = Literal["relevance", "newest", "oldest", "title", "added"]


@router.get("", include_in_schema=False)
def overview(request: Request) -> Response:
    """The page that lists the API's requests and their fields."""
    return page(request, "api.html", openapi=request.app.openapi())


@router.post("/check", response_model=models.CheckResponse)
def check(request: Request, form: Annotated[models.CheckForm, _MULTIPART]) -> Response:
    """Find every place where a file's records break the guidelines."""

    def work(inputs: Inputs, progress: Progress) -> Response:
        run = CheckRun(*inputs, progress=progress.counter("Checking", 0))
        return _answer({"findings": (one.to_json() for one in run), "summary": run.summary.to_json})

    return _by_job(request, form, work)


@router.post("/fix", response_model=models.FixResponse)
def fix(request: Request, form: Annotated[models.FixForm, _MULTIPART]) -> Response:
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


@router.post("/convert", response_model=models.ConvertResponse)
def convert(request: Request, site: ThisSite, form: Annotated[models.ConvertForm, _MULTIPART]) -> Response:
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
) -> models.SearchResponse:
    """Search the catalog. Only what is public is searched or given."""
    filters: dict[str, list[str]] = {}
    for facet, _, value in (one.partition(":") for one in filter):
        filters.setdefault(facet, []).append(value)
    return models.SearchResponse.of(site.catalog.search(q, filters, sort=sort, offset=offset, limit=limit))


def _text_of(upload: UploadFile) -> tuple[str, str]:
    name = upload.filename or "upload"
    return decode_text(upload.file.read(4 * MAX_YAML_BYTES + 1), name), name


def _by_job(request: Request, form: models.CheckForm, work: Callable[[Inputs, Progress], Response]) -> Response:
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
            out.writelines(_base64(file))
            out.write('"}')
        out.write("}")
    return FileResponse(answer.path, media_type="application/json", background=BackgroundTask(id, answer))


def _array(items: Iterable[object]) -> Iterator[str]:
    yield "["
    for at, item in enumerate(items):
        yield "," * bool(at) + json.dumps(item)
    yield "]"


def _base64(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        while chunk := file.read(3 << 18):  # a multiple of three needs no padding
            yield base64.b64encode(chunk).decode()
