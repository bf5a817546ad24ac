"""A draft under its profile: its records, what they are filled in with, and what the checker finds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import BinaryIO

from dublint.catalog import SourceSettings
from dublint.catalog.ingest.accession import field_meaning
from dublint.catalog.ingest.validation import as_compound
from dublint.checking.options import CheckOptions
from dublint.checking.record_checker import RecordChecker
from dublint.editing.fixes import ApplyFixes, Repairer
from dublint.editing.target import OpenFile
from dublint.model import Finding, Record, Trait, Value
from dublint.profile import templates
from dublint.rules.filling import render
from dublint.rules.rule import PagePosition, RecordContext
from dublint.workspace.drafts.draft import Draft, DraftPart, holds_names
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.workspace import Workspace

_checker_for = lru_cache(64)(RecordChecker)


class Description:
    """A draft with the profile of its collection, by which it is checked and filled in."""

    def __init__(self, workspace: Workspace, draft: Draft) -> None:
        self.catalog, self._store, self.draft = workspace.catalog, workspace.part(DraftStore), draft
        # The settings are those that the catalog will apply, so that the form and the deposit can't disagree.
        self.settings = self.catalog.source(draft.collection) or SourceSettings(
            draft.collection,
            workspace.part(ProfileStore).get(draft.profile),
            "collection",
            draft.collection_title,
            contexts=draft.contexts,
        )
        self.profile = self.settings.profile
        self.title_field = field_meaning(self.profile, "dc.title") or "dc.title"
        self.checker = _checker_for(self.profile, CheckOptions(self.settings.contexts))
        of_contexts = (name.lower() for context in self.profile.contexts.values() for name in context.fields)
        self._known = {*self.profile.fields, *of_contexts, self.title_field}

    def record(self, part: DraftPart) -> Record:
        """The item or page as the record that would be deposited."""
        record = part.record()
        record.fields = {name: self._separated(part, name, values) for name, values in record.fields.items()}
        return record if part.origin or record.is_page else replace(record, collections=(self.settings.name,))

    def _separated(self, part: DraftPart, name: str, values: list[Value]) -> list[Value]:
        """Where the profile puts several values in one cell, they may be typed into one box too."""
        separator = (self.profile.separator(name) or "").strip()
        if not separator or not self.profile.spec(name).repeatable:
            return values
        typed = {row.id for row in part.fields[name] if row.typed}
        separated = []
        for value in values:
            texts = [*filter(None, map(str.strip, value.text.split(separator)))] if value.slot in typed else []
            separated += [value._replace(text=text) for text in texts] or [value]
        return separated

    def records(self) -> list[Record]:
        """The item's record, and then its pages'."""
        item, *pages = map(self.record, self.draft.parts)
        return as_compound(item, [replace(page, stage=item.stage) for page in pages])

    def is_locked(self, name: str) -> bool:
        """Whether this catalog supplies the field, so that the form may not change it."""
        return self.profile.spec(name).supplied and self.settings.kind == "collection"

    def may_edit(self, part: DraftPart, name: str) -> bool:
        """Whether the form may change the field: the profile or the part has it, and it is not locked."""
        return (name in part.fields or name in self._known) and not self.is_locked(name)

    def title_of(self, part: DraftPart) -> str:
        """The title of the item or page. Empty if it has none yet."""
        return next(iter(part.wordings(self.title_field)), "")

    def open_file(self, part: DraftPart, name: str) -> BinaryIO | None:
        """The bytes of the part's file of this name, if they are held."""
        file = next((file for file in part.files if file.name == name), None)
        path = file and self._store.path_of(self.draft, file)
        return path.open("rb") if path else None

    def findings(self, finished: bool) -> dict[str, list[Finding]]:
        """The findings of each part, by its id. Until it is `finished`, a draft with no file may yet be given one."""
        records = self.records()
        if finished and not self.draft.is_edit and not self.draft.pages:
            records[0].traits |= Trait.LISTS_FILES
        supplied = [name for name, spec in self.profile.fields.items() if spec.supplied]
        return {
            part.id: [one for one in findings if not _about_an_organization(part, one)]
            for part, findings in zip(self.draft.parts, self.checker.check_object(records, supplied), strict=True)
        }

    def is_blocked(self, findings: Mapping[str, Sequence[Finding]]) -> bool:
        """Whether errors, or two people's versions of a value, keep the draft out of the catalog."""
        # A record that came with errors from a file or a harvest may be mended a little at a time.
        errors_block = self.settings.kind == "collection" or self.settings.reject_errors
        has_errors = any(one.severity == "error" for some in findings.values() for one in some)
        return any(self.draft.conflicts()) or (errors_block and has_errors)

    def differences(self) -> Iterator[tuple[str, list[str], list[str]]]:
        """What saving will do to the catalog's record: each label, with its texts before and after."""
        draft, bases = self.draft, {part.id: part for part in self.draft.base}

        def shown(part: DraftPart, name: str) -> list[str]:
            rows = part.fields.get(name, ())
            return [row.wording + (f" [{row.lang}]" if row.lang else "") for row in rows if row.wording]

        def listed(parts: list[DraftPart]) -> list[str]:
            return [", ".join(file.name for file in part.files) or self.title_of(part) for part in parts[1:]]

        if [*bases] != [part.id for part in draft.parts]:
            yield "Pages", listed(draft.base), listed(draft.parts)
        for at, part in enumerate(draft.parts):
            base, place = bases.get(part.id) or DraftPart(), f"Page {at}, " if at else ""
            for name in dict.fromkeys([*base.fields, *part.fields]):
                if shown(base, name) != shown(part, name):
                    yield place + self.profile.label(name), shown(base, name), shown(part, name)
            if base.files != part.files:
                yield f"{place}Files", [file.name for file in base.files], [file.name for file in part.files]

    def citation(self) -> str | None:
        """The item in APA style, if enough is known of it."""
        record = self.record(self.draft.item)
        return render("{citation.apa}", self.checker.plan_for(record).scope("dc.title"), record, RecordContext())

    def fill(self) -> None:
        """Bring every automatic value up to date."""
        self._fill(self.draft.item, None)
        item = self.checker.cleaned(self.record(self.draft.item))
        for number, page in enumerate(self.draft.pages, 1):
            self._fill(page, PagePosition(item, number))
        self.draft.title = self.title_of(self.draft.item)

    def _fill(self, part: DraftPart, page: PagePosition | None) -> None:
        # The rows stay where they are meanwhile, so that nothing jumps about on the form.
        for row in (row for rows in part.fields.values() for row in rows if row.automatic):
            row.reword("", is_name=False)
        for name, texts in self._own_fills(part, self.record(part), page).items():
            self._add_automatic(part, name, () if name in part.declined else texts)
        filler = Repairer(self.checker, ApplyFixes(("fill",), skipped_fields=part.declined), self._opener(part))
        for change in filler.repair(self.record(part), page).changes:
            self._add_automatic(part, change.field, change.after)
        kept = {name: [row for row in rows if row.wording or not row.automatic] for name, rows in part.fields.items()}
        part.fields = {name: rows for name, rows in kept.items() if rows}

    def _add_automatic(self, part: DraftPart, name: str, texts: Sequence[str]) -> None:
        for text in texts:
            vacant = (row for row in part.fields.get(name, ()) if row.automatic and not row.wording)
            row = next(vacant, None) or part.new_row(name)
            row.reword(text, holds_names(self.profile, name))
            row.automatic = True

    def _opener(self, part: DraftPart) -> OpenFile:
        return lambda _, name: self.open_file(part, name)

    def _profile_fill(self, part: DraftPart, record: Record, page: PagePosition | None, name: str) -> Sequence[str]:
        fix = self.checker.fills(record, RecordContext(page=page, open_file=self._opener(part))).get(name)
        return fix.values if fix else ()

    def _own_fills(self, part: DraftPart, record: Record, page: PagePosition | None) -> dict[str, Sequence[str]]:
        """What the form gives a compound object besides the profile's fills: its media types, and its pages' titles."""
        if page is None:
            return {} if part.files else self._media_types_of_pages(record)
        name = self.title_field
        is_titled = record.texts(name) or self.profile.spec(name).page_template
        return {} if is_titled or self._profile_fill(part, record, page, name) else {name: [f"Page {page.number}"]}

    def _media_types_of_pages(self, item: Record) -> dict[str, Sequence[str]]:
        """A compound object has no file of its own, but it is in the formats of its pages."""
        types = dict.fromkeys(file.stored.media_type for page in self.draft.pages for file in page.files if file.stored)
        fills: dict[str, Sequence[str]] = {}
        for name, spec in self.checker.plan_for(item).profile.fields.items():
            template = spec.template or ""
            if types and templates.slots(template) == ["file.type"] and spec.level != "page" and not item.texts(name):
                texts = [templates.render(template, {"file.type": one}.get) or "" for one in types]
                fills[name] = texts if spec.repeatable else texts[:1]
        return fills

    def usual_values(self, part: DraftPart, name: str) -> list[str]:
        """What the field's default or template would give it, were it empty."""
        number = self.draft.parts.index(part)
        page = PagePosition(self.checker.cleaned(self.record(self.draft.item)), number) if number else None
        record = self.record(part).with_fields({name: []})
        return list(self._own_fills(part, record, page).get(name) or self._profile_fill(part, record, page, name))

    def mark_automatic(self) -> None:
        """In a catalog's record, keep up to date only what already follows its template. Nothing is added unasked."""
        for part in self.draft.parts:
            profile = self.checker.plan_for(self.record(part)).profile
            specs = {name: profile.spec(name) for name in part.fields}
            templated = [
                name for name, one in specs.items() if one.template or one.page_template or name == self.title_field
            ]
            following = [name for name in templated if self.usual_values(part, name) == part.wordings(name)]
            for row in (row for name in following for row in part.fields[name]):
                row.automatic = True
            part.declined = sorted(self._known - {*following})
        self.draft.title = self.title_of(self.draft.item)


def _about_an_organization(part: DraftPart, finding: Finding) -> bool:
    """The rule can only guess whether a name is a person's. The cataloguer has said."""
    row = part.row(finding.field or "", finding.slot) if finding.slot is not None else None
    return finding.rule == "name-order" and row is not None and row.organization
