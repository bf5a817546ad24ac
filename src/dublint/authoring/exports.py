"""Everything that can be made from a profile, by name."""

from collections.abc import Collection
from pathlib import Path

from dublint.authoring.narrowing import narrowed
from dublint.authoring.omissions import Export, Omission
from dublint.formats import open_source
from dublint.io import atomic_file
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.profile.validation import suggest

TARGETS = ("guide", "xlsx", "dspace-forms", "dspace-registry", "contentdm-fields", "dctap", "shacl")

_TABLES = ("dctap", "contentdm-fields")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".html", ".md", ".xml", ".ttl")


def export(
    profile: Profile, to: str, out: Path, contexts: Collection[str] = (), replace: bool = False
) -> list[Omission]:
    """Write the file, and return the rules that it can't express. The suffix chooses among a target's forms."""
    made = _made(profile, to.lower(), out, contexts)
    if to.lower() == "xlsx" and not replace and _holds_records(out, profile):
        raise DublintError.at(out, "this workbook holds records. Choose another name, or add --force to replace it.")
    with atomic_file(out) as stream:
        stream.write(made.content)
    return made.omissions


def _holds_records(workbook: Path, profile: Profile) -> bool:
    """A template that has been filled in often keeps the name that it was made with."""
    try:
        return workbook.is_file() and next(iter(open_source(workbook, profile)), None) is not None
    except DublintError:
        return False


def _made(profile: Profile, to: str, out: Path, contexts: Collection[str]) -> Export:
    if to not in TARGETS:
        raise DublintError(f"A profile can't be exported to “{to}”.{suggest(to, TARGETS)}")
    suffix = out.suffix.lower()
    misleading = _TEXT_SUFFIXES if to == "xlsx" else () if to in _TABLES else (".xlsx",)
    if suffix in (".yaml", ".yml", ".pdf", ".docx", ".xls", ".ods", *misleading):
        raise DublintError.at(out, f"{to} is not written as {suffix}. Choose another name for the output.")
    if to == "guide":
        from dublint.authoring.guide import guide_html, guide_markdown

        return Export(
            (guide_markdown if suffix in (".md", ".markdown") else guide_html)(profile, contexts).encode(), []
        )
    if to == "xlsx":
        from dublint.authoring.template import template

        return template(profile, contexts)
    return _configuration(narrowed(profile, contexts), to, suffix)


def _configuration(profile: Profile, to: str, suffix: str) -> Export:
    from dublint.authoring.contentdm_fields import contentdm_fields
    from dublint.authoring.dctap.to_dctap import dctap
    from dublint.authoring.dspace.to_forms import dspace_forms
    from dublint.authoring.dspace.to_registry import dspace_registry
    from dublint.authoring.shacl.shapes import shacl

    if to in _TABLES:
        return (dctap if to == "dctap" else contentdm_fields)(profile, suffix)
    return {"dspace-forms": dspace_forms, "dspace-registry": dspace_registry, "shacl": shacl}[to](profile)
