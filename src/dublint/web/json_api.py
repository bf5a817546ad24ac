"""The JSON API: check, fix, convert and search."""

import base64
import json
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Form, HTTPException, Query, Request, Response, UploadFile
from starlette.background import BackgroundTask
from starlette.responses import FileResponse

from dublint import conversion
from dublint.api.inputs import Inputs
from dublint.authoring.template_profile import profile_for
from dublint.checking.options import CheckOptions
from dublint.checking.runner import CheckRun
from dublint.conversion.crosswalk import parse_mapping
from dublint.editing.files.destination import FixDestination
from dublint.editing.files.fix import fix_source
from dublint.editing.repairer import RepairOptions
from dublint.formats import WRITE_FORMATS, ReadOptions, open_source
from dublint.formats.registry import known_format
from dublint.model import DublintError
from dublint.profile import parse_profile
from dublint.profile.yaml_text import MAX_YAML_BYTES, decode_text
from dublint.web import json_models as models
from dublint.web.responses import as_one_file, download, page, suffix_for
from dublint.web.site import Site, ThisSite
from dublint.web.wording import for_the_page
from dublint.workspace.profiles import ProfileStore

router = APIRouter(prefix="/api", responses={400: {"model": models.Refusal}})

_MULTIPART = Form(media_type="multipart/form-data")
_Order = Literal["relevance", "newest", "oldest", "title", "added"]


@router.get("", include_in_schema=False)
def overview(request: Request) -> Response:
    return page(request, "api.html", openapi=request.app.openapi())


@router.post("/check", response_model=models.Checked)
def check(site: ThisSite, form: Annotated[models.CheckForm, _MULTIPART]) -> Response:
    """Find every place where a file's records break the guidelines."""
    with _Job() as job:
        run = CheckRun(*job.open(site, form))
        return job.answer({"findings": (one.to_json() for one in run), "summary": run.summary.to_json})


@router.post("/fix", response_model=models.Fixed)
def fix(site: ThisSite, form: Annotated[models.FixForm, _MULTIPART]) -> Response:
    """Repair a file, and say what was changed and what is left."""
    with _Job() as job:
        (source,), profile, options = job.open(site, form)
        out = job.output(Path(source.path.name).suffix)
        fixed = fix_source(source, FixDestination(out), options, RepairOptions(form.unsafe, form.fill))
        left = CheckRun([fixed.source], profile, options)
        parts = {
            "changes": (change._asdict() for change in fixed.changes),
            "losses": (loss._asdict() for loss in fixed.losses),
            "remarks": fixed.remarks,
            "findings": (one._replace(source=source.name).to_json() for one in left),
            "summary": left.summary.to_json,
        }
        return job.answer(parts, out, source.name, form.download)


@router.post("/convert", response_model=models.Converted)
def convert(site: ThisSite, form: Annotated[models.ConvertForm, _MULTIPART]) -> Response:
    """Write a file's records in another format or for other guidelines, and say what is lost. Packages come zipped."""
    with _Job() as job:
        sources, _, options = job.open(site, form)
        format = known_format(form.to, WRITE_FORMATS, "write")
        out = job.output(suffix_for(format))
        target = site.part(ProfileStore).get(form.to_profile) if form.to_profile else None
        mapping = parse_mapping(*_text_of(form.mapping_file)) if form.mapping_file else None
        settings = conversion.ConvertOptions(format, target, mapping, strict=form.strict, check=options)
        done = conversion.convert(sources, out, settings)
        out = as_one_file(done.outputs)
        parts = {
            "records": lambda: done.records,
            "losses": (loss._asdict() for loss in done.losses),
            "remarks": [for_the_page(remark, out.parent) for remark in done.remarks],
            "findings": (one.to_json() for one in done.findings),
            "summary": lambda: done.summary and done.summary.to_json(),
        }
        return job.answer(parts, out, Path(sources[0].name).stem + out.suffix, form.download)


@router.get("/search")
def search(
    site: ThisSite,
    q: Annotated[str, Query(description="Any text. Empty lists everything.")] = "",
    filter: Annotated[list[str], Query(description="A facet and its value, such as type:Thesis. Repeatable.")] = [],  # noqa: B006
    sort: Annotated[_Order, Query(description=", ".join(get_args(_Order)))] = "relevance",
    offset: Annotated[int, Query(ge=0, le=10**9, description="How many hits to skip.")] = 0,
    limit: Annotated[int, Query(ge=1, le=100, description="How many hits to give, up to 100.")] = 20,
) -> models.Found:
    """Search the catalog. Only what is public is searched or given."""
    filters: dict[str, list[str]] = {}
    for facet, _, value in (one.partition(":") for one in filter):
        filters.setdefault(facet, []).append(value)
    return models.Found.of(site.catalog.search(q, filters, sort=sort, offset=offset, limit=limit))


def _text_of(upload: UploadFile) -> tuple[str, str]:
    name = upload.filename or "upload"
    return decode_text(upload.file.read(4 * MAX_YAML_BYTES + 1), name), name


class _Job:
    """One request's files. The folder goes when the answer has been sent, or at once if there is none."""

    def __enter__(self) -> "_Job":
        self._folder = Path(tempfile.mkdtemp(prefix="dublint-"))
        self._removal = BackgroundTask(shutil.rmtree, self._folder, ignore_errors=True)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
        if isinstance(error, DublintError):
            raise HTTPException(400, re.sub(rf"{re.escape(str(self._folder))}[/\\](?:in[/\\])?", "", str(error)))

    def open(self, site: Site, form: models.CheckForm) -> Inputs:
        name = re.split(r"[/\\]", form.file.filename or "")[-1] or "upload"
        # Alone in its folder, so that the files which its records name can't be the server's.
        path = self._folder / "in" / ("records" + re.sub(r"[^\w.]", "", Path(name).suffix, flags=re.ASCII)[:10])
        path.parent.mkdir()
        with path.open("wb") as copy:
            shutil.copyfileobj(form.file.file, copy)
        named = site.part(ProfileStore).get(form.profile) if form.profile else None
        if form.profile_file:
            named = parse_profile(*_text_of(form.profile_file))
        profile, contexts = profile_for([path], named, form.context)
        reading = ReadOptions(form.from_format, form.encoding, form.delimiter, form.sheet)
        source = open_source(path, profile, reading, name)
        chosen = (tuple(form.select), tuple(form.ignore))
        return Inputs(
            [source], profile, CheckOptions(tuple(contexts), form.stage, form.partial, *chosen, form.date_order)
        )

    def output(self, suffix: str) -> Path:
        return self._folder / f"out{suffix}"

    def answer(
        self, parts: Mapping[str, Any], file: Path | None = None, name: str = "", alone: bool = False
    ) -> Response:
        """Each part is a stream of items, or a function to call once those before it are written."""
        if file and alone:
            return download(file, name, then=self._removal)
        path = self._folder / "answer.json"
        with path.open("w", encoding="ascii") as out:
            for at, (key, part) in enumerate(parts.items()):
                out.write(f'{"," if at else "{"}"{key}":')
                out.writelines([json.dumps(part())] if callable(part) else _array(part))
            if file:
                out.write(f',"file":{{"name":{json.dumps(name)},"base64":"')
                out.writelines(_base64(file))
                out.write('"}')
            out.write("}")
        return FileResponse(path, media_type="application/json", background=self._removal)


def _array(items: Iterable[object]) -> Iterator[str]:
    yield "["
    for at, item in enumerate(items):
        yield "," * bool(at) + json.dumps(item)
    yield "]"


def _base64(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        while chunk := file.read(3 << 18):  # a multiple of three needs no padding
            yield base64.b64encode(chunk).decode()
