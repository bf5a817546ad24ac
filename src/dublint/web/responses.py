"""Pages, errors and downloads, with messages worded for someone who has a form and no command line."""

import base64
import hashlib
import re
import time
from pathlib import Path, PurePath
from typing import Any

from fastapi import Request
from jinja2 import ChoiceLoader, Environment, PackageLoader, PrefixLoader, StrictUndefined
from starlette.background import BackgroundTask
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response

from dublint.api.authoring import sentences
from dublint.api.check import all_rules
from dublint.api.inputs import writable_formats
from dublint.api.reports import (
    checked_against,
    counted,
    excerpt,
    excerpts,
    group_losses,
    outcome_in_words,
    percent,
    requirements,
    rule_title,
    sentence,
    visible,
)
from dublint.model import CommandLineOnly, DublintError, Option
from dublint.model.message import MessagePart, reworded

_CONTROLS = {
    "from": "the Format option",
    "encoding": "the Encoding option",
    "delimiter": "the Separator option",
    "sheet": "the Worksheet option",
    "cpd": "the export, in one upload,",
    "collection": "the Collection box",
    "date-order": "the Date order option",
}

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Only these are ever shown in the browser: none of them can hold a script.
SHOWN_INLINE = frozenset({"image/jpeg", "image/png", "image/gif", "image/webp", "audio/mpeg", "video/mp4"})

_TITLES = {
    400: "That could not be done",
    401: "Please sign in",
    403: "That is not allowed",
    404: "There is nothing here",
    409: "Someone else has changed this",
    410: "This has been withdrawn",
    413: "That is too large",
    429: "Please wait",
}

templates = Environment(
    loader=ChoiceLoader([PackageLoader("dublint.web"), PrefixLoader({"reports": PackageLoader("dublint.reports")})]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.filters.update(counted=counted, excerpt=excerpt, excerpts=excerpts, visible=visible, number="{:,}".format)
templates.filters.update(percent=percent, rule_title=rule_title, sentence=sentence)
templates.globals.update(checked_against=checked_against, outcome_in_words=outcome_in_words, requirements=requirements)
templates.globals.update(all_rules=all_rules, sentences=sentences, writable_formats=writable_formats)


def _ago(moment: float) -> str:
    seconds = time.time() - moment
    for length, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= length:
            return f"{counted(int(seconds // length), unit)} ago"
    return "just now"


def for_the_page(message: str | DublintError) -> str:
    """The message with the page's controls for its options, and without the server's folders."""
    return reworded(message.message if isinstance(message, DublintError) else message, _on_a_page)


def without_options(message: str) -> str:
    """The message for a page that has no controls for reading and checking, and so can't offer them."""
    return reworded(message, lambda part: "" if isinstance(part, Option) and part.lead else _on_a_page(part))


def without_folders(message: str) -> str:
    """The message as a terminal shows it, but for the server's folders."""
    return reworded(message, lambda part: part.name if isinstance(part, PurePath) else str(part))


def _on_a_page(part: MessagePart) -> str:
    if isinstance(part, Option) and part.name in _CONTROLS:
        return part.lead + _CONTROLS[part.name]
    return "" if isinstance(part, CommandLineOnly) else part.name if isinstance(part, PurePath) else str(part)


templates.filters.update(ago=_ago, grouped=group_losses, for_the_page=for_the_page, without_options=without_options)


def page(request: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    """A page made from a template, which is given `request`, `visitor` and `site` besides the context."""
    visitor = request.state.visitor
    html = templates.get_template(template).render(request=request, visitor=visitor, site=visitor.site, **context)
    return HTMLResponse(html.encode(errors="replace"), status)


def see(request: Request, path: str) -> Response:
    """Go on to a page, after a form has done its work."""
    if "hx-request" in request.headers:
        return Response(status_code=204, headers={"HX-Redirect": path})
    return RedirectResponse(path, 303)


def is_api(request: Request) -> bool:
    """Whether the request is to the JSON API."""
    return bool(request.scope["path"].startswith("/api/"))


def problem(request: Request, status: int, message: str) -> Response:
    """A refusal: as JSON for the API, as an alert for a script's request, and otherwise as a page."""
    if is_api(request):
        return JSONResponse({"error": message.encode(errors="replace").decode()}, status)
    if "hx-request" in request.headers:
        response = page(request, "alert.html", status, message=message)
        response.headers.update({"HX-Retarget": "#alerts", "HX-Reswap": "innerHTML"})
        return response
    heading = _TITLES.get(status, "Something went wrong")
    return page(request, "error.html", status, heading=heading, message=message, status=status)


def own_page(html: str) -> HTMLResponse:
    """A page that Dublint made to stand alone, such as a guide or a report. Its own styles are allowed, and no more."""
    digests = (hashlib.sha256(style.encode()).digest() for style in re.findall(r"<style>(.*?)</style>", html, re.S))
    styles = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests) or "'none'"
    policy = f"default-src 'none'; style-src {styles}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})


def download(path: Path, name: str, media_type: str = "", *, inline: bool = False, keep: object = None) -> Response:
    """Send a file that may have come from anyone. Whatever it holds, it can't run as a page of this site.

    `keep` is the owner of a temporary file, which is kept alive until the file has been sent.
    """
    shown = inline and media_type in SHOWN_INLINE
    harmless = media_type in (*SHOWN_INLINE, "application/pdf", "application/zip", "text/csv")
    return FileResponse(
        path,
        media_type=media_type if harmless else "application/octet-stream",
        filename=re.sub(r"[/\\]", "_", visible(name)),
        content_disposition_type="inline" if shown else "attachment",
        headers={"Content-Security-Policy": "default-src 'none'; sandbox"},
        background=BackgroundTask(id, keep),
    )
