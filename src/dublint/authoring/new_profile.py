"""The start of a profile: empty, or a project's modifications of another."""

import os
from pathlib import Path

from dublint.authoring.draft import Noted, ProfileDraft, Settings
from dublint.model import DublintError
from dublint.profile import builtin_names, load_profile

_NEXT = "Remove the # before a setting to use it. Then run: dublint profile check FILE"


def new_profile(out: Path, extends: str | None = None, title: str | None = None) -> ProfileDraft:
    settings: Settings = {"title": title or out.stem, "description": Noted("What these guidelines are for.", "", True)}
    own_field = Noted({"label": "Box number", "pattern": r"\d+", "examples": ["12"]}, "A field of your own.", True)
    context = {"title": "Theses", "when": {"dc.type": "Thesis"}, "fields": {"dc.publisher": {"obligation": "required"}}}
    later = {
        "rules": Noted({"closing-punctuation": "warning"}, "`dublint rules` lists them all.", True),
        "contexts": Noted({"theses": context}, "Further rules for some records.", True),
    }
    if extends is None:
        fields = {
            "dc.title": {"obligation": "required", "repeatable": False},
            "dc.creator": {"obligation": "required-if-applicable"},
            "dc.date.issued": {"obligation": "recommended", "date-form": "year-month-day"},
            "dc.type": {"terms": Noted(["Article", "Photograph", "Thesis"], "", True)},
            "dc.rights": {"obligation": "recommended"},
            "local.box": own_field,
        }
        return ProfileDraft(f"A new profile. {_NEXT}", settings | {"fields": fields} | later)
    base = load_profile(extends)
    optional = [base.spelling(name) for name, spec in base.fields.items() if spec.obligation == "optional"]
    changed = {name: Noted({"obligation": "required"}, "A change to one of its fields.", True) for name in optional[:1]}
    introduction = (
        f"Modifications of {base.title}. Say only what differs: every other setting is inherited. "
        f"“off” after a field's name removes it.\n{_NEXT}"
    )
    settings |= {"extends": _reference(extends, out), "fields": changed | {"local.box": own_field}}
    return ProfileDraft(introduction, settings | later)


def _reference(extends: str, out: Path) -> str:
    """A path is read from the folder of the file that names it."""
    if extends.lower() in builtin_names():
        return extends.lower()
    base = Path(extends).resolve()
    if base == out.resolve():
        raise DublintError.at(out, "a profile can't extend itself. Choose another name for the new one.")
    try:
        return Path(os.path.relpath(base, out.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return base.as_posix()
