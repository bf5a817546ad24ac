"""Showing, writing, comparing and exporting profiles."""

from collections.abc import Callable, Sequence
from pathlib import Path

from dublint.api.inputs import Source, refuse_to_overwrite
from dublint.authoring import sentences
from dublint.authoring.diff import Impact, differences, impact
from dublint.authoring.draft import ProfileDraft, new_profile, refuse_existing
from dublint.authoring.exports import TARGETS, make_export, save_export
from dublint.authoring.imports import import_profile
from dublint.authoring.infer import infer_profile
from dublint.authoring.lint import lint_profile
from dublint.profile.schema import json_schema

__all__ = [
    "TARGETS", "Impact", "ProfileDraft", "differences", "impact", "import_profile", "infer_for_file", "json_schema",
    "lint_profile", "make_export", "new_profile", "save_export", "sentences",
]  # fmt: skip


def infer_for_file(
    out: Path, replace: bool, sources: Sequence[Source], title: str | None, progress: Callable[[int], None]
) -> ProfileDraft:
    """Draft a profile from records. Reading them may take long, so an output that can't be used is refused first."""
    refuse_to_overwrite(out, sources)
    refuse_existing(out, replace)
    return infer_profile(sources, title, progress)
