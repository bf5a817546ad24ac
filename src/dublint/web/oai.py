"""The OAI-PMH provider over HTTP."""

import gzip
import re
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from dublint.api.harvest import respond
from dublint.model import DublintError
from dublint.web.site import site_of

MAX_REQUEST_BYTES = 65_536
_ACCEPTS_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?:$|,|;\s*q=(?:1|0\.0*[1-9]))", re.IGNORECASE)

router = APIRouter()


@router.api_route("/oai", methods=["GET", "HEAD", "POST"])
@router.api_route("/oai/", methods=["GET", "HEAD", "POST"])
async def oai(request: Request) -> Response:
    """Answer a harvester, whose arguments come by GET or POST."""
    form = await _form(request)
    if form is None:
        return Response(f"The request is longer than {MAX_REQUEST_BYTES:,} bytes.", 413, media_type="text/plain")
    return await run_in_threadpool(_response, request, form)


async def _form(request: Request) -> bytes | None:
    """The arguments, still encoded. None if they are too long."""
    body = b""
    if request.method == "POST":
        try:
            async for chunk in request.stream():
                if len(body := body + chunk) > MAX_REQUEST_BYTES:
                    return None
        except ClientDisconnect:
            body = b""
    form: bytes = body.strip() or request.scope["query_string"]
    return form if len(form) <= MAX_REQUEST_BYTES else None


def _response(request: Request, form: bytes) -> Response:
    pairs = parse_qsl(form.decode(errors="replace"), keep_blank_values=True)
    asked_at = f"{request.scope['scheme']}://{request.headers.get('Host', '')}{request.scope['path'].rstrip('/')}"
    try:
        body = respond(site_of(request).catalog, pairs, asked_at)
    except DublintError:
        # Its message names files on the server.
        return Response("The catalog can't be read just now.", 503, {"Retry-After": "30"}, "text/plain")
    packed = _ACCEPTS_GZIP.search(request.headers.get("Accept-Encoding", ""))
    headers = {"Vary": "Accept-Encoding"} | ({"Content-Encoding": "gzip"} if packed else {})
    return Response(gzip.compress(body, 3) if packed else body, 200, headers, "text/xml; charset=utf-8")
