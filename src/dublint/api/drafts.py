"""Describing an item in the entry form: its draft, the form's layout, its way into the catalog, and its export."""

import re
from dataclasses import replace
from typing import BinaryIO

from dublint.catalog.ingest.validation import as_compound
from dublint.checking.options import CheckOptions
from dublint.conversion import ConvertOptions, convert
from dublint.formats.contentdm import CONTENTDM_COMPOUND
from dublint.formats.dspace import SAF
from dublint.formats.dspace.items import DSPACE_COLLECTION
from dublint.formats.sheets import XLSX
from dublint.formats.source import MemorySource
from dublint.io import Spool
from dublint.model import DublintError, Record
from dublint.workspace.downloads import Download, download_name
from dublint.workspace.drafts.actions import MAX_PAGES, FormAction, FormState, control_id, fix_key, save_form
from dublint.workspace.drafts.description import Description, FormLayout, language_labels
from dublint.workspace.drafts.draft import Draft, DraftPart, ValueRow, as_typed
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.drafts.workflow import DraftWorkflow
from dublint.workspace.workspace import Workspace

__all__ = [
    "MAX_PAGES", "Description", "Draft", "DraftPart", "DraftStore", "DraftWorkflow", "FormAction", "FormLayout",
    "FormState", "ValueRow", "as_typed", "control_id", "fix_key", "language_labels", "save_form",
]  # fmt: skip


class DraftExport(MemorySource):
    """A draft's records and files, to be written in any format."""

    def __init__(self, workspace: Workspace, id: str) -> None:
        draft = workspace.part(DraftStore).get(id)
        if draft.state == "deposited":
            raise DublintError("This is in the catalog now. Export it from there.")
        self.description = Description(workspace, draft)
        name = re.sub(r"\W+", "-", draft.title.lower())[:50].strip("-") or "item"
        item, *pages = self.description.records()
        item.id = item.id or (name if pages else None)  # pages find their object by its id
        if not draft.is_edit:
            item.collections = tuple(filter(DSPACE_COLLECTION.fullmatch, item.collections))
        super().__init__((replace(one, source=name) for one in as_compound(item, pages)), self.description.profile)
        self.name = name

    def open_file(self, record: Record, name: str) -> BinaryIO | None:
        """The bytes of a file of the item or of a page."""
        return self.description.open_file(self.description.draft.parts[record.number - 1], name)

    @property
    def usual_format(self) -> str:
        """The name of the format that suits the profile's platform, and that can hold the draft's pages."""
        platform = self.profile.document.platform
        if platform == CONTENTDM_COMPOUND.platform or self.has_pages:
            return CONTENTDM_COMPOUND.name
        return SAF.name if platform == SAF.platform else XLSX.name

    def download(self, format: str, collection: str) -> Download:
        """The draft as one file. `collection` is the handle of the DSpace collection that it is for, or empty."""
        checking = CheckOptions(self.description.settings.contexts)
        options = ConvertOptions(format, collection=collection or None, check=checking)
        made = Download(download_name(self.name, format), lambda out: convert([self], out, options))
        # The id that was made up to tie the pages to their object is no loss.
        made.conversion.losses = Spool(
            one for one in made.conversion.losses if (one.field, one.value) != ("id", self.name)
        )
        return made
