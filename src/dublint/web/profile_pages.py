"""Listing, uploading and removing profiles, and all that can be made from one."""

import re
import tempfile
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response, UploadFile
from starlette.background import BackgroundTask

from dublint.authoring import sentences
from dublint.authoring.exports import export
from dublint.authoring.guide import guide_html
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.web.responses import download, own_page, page, see
from dublint.web.site import ThisSite
from dublint.workspace.profiles import ProfileStore

router = APIRouter(prefix="/profiles", include_in_schema=False)


class Export(NamedTuple):
    target: str
    ending: str
    title: str
    use: str


EXPORTS = {
    "template": Export("xlsx", "template.xlsx", "Spreadsheet template", ""),
    "guide": Export("guide", "guide.html", "Guide, as a web page", "One file to publish on your own site."),
    "guide-markdown": Export("guide", "guide.md", "Guide, as Markdown", "For a wiki, or to edit further."),
    "dspace-forms": Export("dspace-forms", "submission-forms.xml", "DSpace submission forms", "For DSpace 7 or later."),
    "dspace-registry": Export("dspace-registry", "registry.xml", "DSpace field registry", "The fields to register."),
    "contentdm-fields": Export("contentdm-fields", "fields.csv", "CONTENTdm fields", "A collection's field settings."),
    "dctap": Export("dctap", "dctap.csv", "DCTAP", "DCMI's table for sharing an application profile."),
    "shacl": Export("shacl", "shapes.ttl", "SHACL", "Shapes for checking records as RDF."),
}


def _chosen(site: ThisSite, key: str) -> Profile:
    try:
        return site.part(ProfileStore).get(key)
    except DublintError as error:
        raise HTTPException(404, str(error)) from None


Chosen = Annotated[Profile, Depends(_chosen)]


def _contexts(profile: Chosen, context: Annotated[list[str] | None, Query()] = None) -> list[str]:
    names = [name for name in context or () if name]
    profile.require_contexts(names)
    return names


Contexts = Annotated[list[str], Depends(_contexts)]


@router.get("")
def listing(request: Request, site: ThisSite) -> Response:
    return page(request, "profiles/list.html", choices=site.part(ProfileStore).choices(), mistakes=[])


@router.post("")
def upload(request: Request, site: ThisSite, file: UploadFile) -> Response:
    profiles = site.part(ProfileStore)
    try:
        return see(request, f"/profiles/{profiles.upload(file.filename or '', file.file)}")
    except DublintError as error:
        return page(request, "profiles/list.html", 400, choices=profiles.choices(), mistakes=str(error).splitlines())


@router.get("/{key}")
def one(request: Request, site: ThisSite, key: str, profile: Chosen) -> Response:
    origin = next((choice.origin for choice in site.part(ProfileStore).choices() if choice.key == key), None)
    return page(
        request, "profiles/one.html", key=key, profile=profile, origin=origin, exports=EXPORTS, sentences=sentences
    )


@router.post("/{key}/remove")
def remove(request: Request, site: ThisSite, key: str) -> Response:
    site.part(ProfileStore).remove(key)
    return see(request, "/profiles")


@router.get("/{key}/guide")
def guide(profile: Chosen, contexts: Contexts) -> Response:
    return own_page(guide_html(profile, contexts))


@router.get("/{key}/download/{what}")
def made_file(site: ThisSite, key: str, what: str, profile: Chosen, contexts: Contexts) -> Response:
    folder = tempfile.TemporaryDirectory()
    if what == "profile":
        out = Path(folder.name, "profile.yaml")
        out.write_text(site.part(ProfileStore).text(key), encoding="utf-8", newline="")
    else:
        out = Path(folder.name, _export(what).ending)
        export(profile, _export(what).target, out, contexts)
    stem = re.sub(r"\W+", "-", " ".join((Path(profile.name).stem, *contexts)))[:80]
    return download(out, f"{stem}-{out.name}", then=BackgroundTask(folder.cleanup))


@router.get("/{key}/omissions/{what}")
def omissions(request: Request, key: str, what: str, profile: Chosen) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        lines = export(profile, _export(what).target, Path(folder, _export(what).ending))
    return page(
        request, "profiles/omissions.html", key=key, profile=profile, what=what, made=EXPORTS[what], lines=lines
    )


def _export(what: str) -> Export:
    if what not in EXPORTS:
        raise HTTPException(404, "Dublint makes no such file from a profile.")
    return EXPORTS[what]
