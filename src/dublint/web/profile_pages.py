"""Listing, uploading and removing profiles, and all that can be made from one."""

import re
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response, UploadFile

from dublint.api.authoring import make_export
from dublint.api.inputs import TemporaryPath
from dublint.api.profiles import Profile
from dublint.api.workspace import ProfileStore
from dublint.model import DublintError
from dublint.web.responses import download, for_the_page, own_page, page, see, without_folders
from dublint.web.site import ThisSite

router = APIRouter(prefix="/profiles")


class _File(NamedTuple):
    """A file that is offered for each profile: what it is exported as, how its name ends, and what a page says."""

    target: str
    ending: str
    title: str
    use: str


EXPORTS = {
    "template": _File("xlsx", "template.xlsx", "Spreadsheet template", ""),
    "guide": _File("guide", "guide.html", "Guide, as a web page", "One file to publish on your own site."),
    "guide-markdown": _File("guide", "guide.md", "Guide, as Markdown", "For a wiki, or to edit further."),
    "dspace-forms": _File("dspace-forms", "submission-forms.xml", "DSpace submission forms", "For DSpace 7 or later."),
    "dspace-registry": _File("dspace-registry", "registry.xml", "DSpace field registry", "The fields to register."),
    "contentdm-fields": _File("contentdm-fields", "fields.csv", "CONTENTdm fields", "A collection's field settings."),
    "dctap": _File("dctap", "dctap.csv", "DCTAP", "DCMI's table for sharing an application profile."),
    "shacl": _File("shacl", "shapes.ttl", "SHACL", "Shapes for checking records as RDF."),
}


def _chosen(site: ThisSite, key: str) -> Profile:
    try:
        return site.part(ProfileStore).get(key)
    except DublintError as error:
        raise HTTPException(404, for_the_page(error)) from None


Chosen = Annotated[Profile, Depends(_chosen)]


def _contexts(profile: Chosen, context: Annotated[list[str] | None, Query()] = None) -> list[str]:
    names = [name for name in context or () if name]
    profile.require_contexts(names)
    return names


Contexts = Annotated[list[str], Depends(_contexts)]


def _file(what: str) -> _File:
    if what not in EXPORTS:
        raise HTTPException(404, "Dublint makes no such file from a profile.")
    return EXPORTS[what]


def _listing(request: Request, site: ThisSite, status: int = 200, mistakes: str = "") -> Response:
    unusable: dict[str, DublintError] = {}
    choices = site.part(ProfileStore).choices(unusable)
    return page(request, "profiles/list.html", status, choices=choices, unusable=unusable, mistakes=mistakes)


@router.get("")
def listing(request: Request, site: ThisSite) -> Response:
    """The profiles on offer, and a form to upload another."""
    return _listing(request, site)


@router.post("")
def upload(request: Request, site: ThisSite, file: UploadFile) -> Response:
    """Add an uploaded profile to the list, or show its mistakes."""
    try:
        return see(request, f"/profiles/{site.part(ProfileStore).upload(file.filename or '', file.file)}")
    except DublintError as error:
        return _listing(request, site, 400, without_folders(error.message))


@router.get("/{key}")
def one(request: Request, site: ThisSite, key: str, profile: Chosen) -> Response:
    """A profile's fields, and the files that can be made from it."""
    origin = next((choice.origin for choice in site.part(ProfileStore).choices() if choice.key == key), None)
    return page(request, "profiles/one.html", key=key, profile=profile, origin=origin, exports=EXPORTS)


@router.post("/{key}/remove")
def remove(request: Request, site: ThisSite, key: str) -> Response:
    """Take an uploaded profile off the list."""
    site.part(ProfileStore).remove(key)
    return see(request, "/profiles")


@router.get("/{key}/guide")
def guide(profile: Chosen, contexts: Contexts) -> Response:
    """A profile's published guide."""
    return own_page(make_export(profile, "guide", Path("guide.html"), contexts).content.decode())


@router.get("/{key}/download/{what}")
def made_file(site: ThisSite, key: str, what: str, profile: Chosen, contexts: Contexts) -> Response:
    """Download the profile itself, or a file that is made from it."""
    if what == "profile":
        ending, content = "profile.yaml", site.part(ProfileStore).text(key).encode()
    else:
        ending = _file(what).ending
        content = make_export(profile, _file(what).target, Path(ending), contexts).content
    out = TemporaryPath(ending)
    out.path.write_bytes(content)
    stem = re.sub(r"\W+", "-", " ".join((Path(profile.name).stem, *contexts)))[:80]
    return download(out.path, f"{stem}-{ending}", keep=out)


@router.get("/{key}/omissions/{what}")
def omissions(request: Request, key: str, what: str, profile: Chosen) -> Response:
    """The rules that an exported file can't express."""
    made = _file(what)
    lines = make_export(profile, made.target, Path(made.ending)).omissions
    return page(request, "profiles/omissions.html", key=key, profile=profile, what=what, made=made, lines=lines)
