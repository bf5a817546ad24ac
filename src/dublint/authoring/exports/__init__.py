"""Everything that can be made from a profile, by the name of its target."""

from collections.abc import Callable, Collection
from pathlib import Path

from dublint.authoring.exports import contentdm, dctap, dspace, guide, shacl
from dublint.authoring.exports.base import ExportedFile, Omission, narrowed
from dublint.authoring.exports.template import template
from dublint.formats import open_source
from dublint.io import atomic_file
from dublint.model import DublintError
from dublint.profile import Profile
from dublint.profile.validation import suggest

_TEMPLATE = "xlsx"
# Each takes the profile, and the output's suffix, which may choose among its forms.
_EXPORTERS: dict[str, Callable[[Profile, str], ExportedFile]] = {
    "dspace-forms": dspace.submission_forms,
    "dspace-registry": dspace.registry_entries,
    "contentdm-fields": contentdm.field_properties,
    "dctap": dctap.dctap,
    "shacl": shacl.shacl,
    "guide": guide.guide,
}
TARGETS = tuple(dict.fromkeys(("guide", _TEMPLATE, *_EXPORTERS)))

_TABLES = ("dctap", "contentdm-fields")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".html", ".md", ".xml", ".ttl")


def make_export(profile: Profile, to: str, out: Path, contexts: Collection[str] = ()) -> ExportedFile:
    """What a file of this name would hold, for the records of these contexts. Nothing is written."""
    if (to := to.lower()) not in TARGETS:
        raise DublintError(f"A profile can't be exported to “{to}”.{suggest(to, TARGETS)}")
    suffix = out.suffix.lower()
    misleading = _TEXT_SUFFIXES if to == _TEMPLATE else () if to in _TABLES else (".xlsx",)
    if suffix in (".yaml", ".yml", ".pdf", ".docx", ".xls", ".ods", *misleading):
        raise DublintError.at(out, f"{to} is not written as {suffix}. Choose another name for the output.")
    return template(profile, contexts) if to == _TEMPLATE else _EXPORTERS[to](narrowed(profile, contexts), suffix)


def save_export(profile: Profile, to: str, out: Path, contexts: Collection[str], replace: bool) -> list[Omission]:
    """Write the file, and return the rules that it can't express. A filled-in template is kept, unless `replace`."""
    made = make_export(profile, to, out, contexts)
    if to.lower() == _TEMPLATE and not replace and _holds_records(out, profile):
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
