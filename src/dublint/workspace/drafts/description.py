"""A draft under its guidelines: its records, what they are filled in with, and what the checker finds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import BinaryIO

from dublint.catalog import SourceSettings
from dublint.catalog.ingest.accession import field_meaning
from dublint.catalog.ingest.validation import as_compound, validator_for
from dublint.model import Finding, Record, Trait, Value
from dublint.profile import Profile, templates
from dublint.rules.filling import render
from dublint.rules.rule import PagePosition, RecordContext
from dublint.web.site import Site
from dublint.web.wording import without_options
from dublint.workspace.drafts.draft import Draft, Part, holds_names
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.profiles import ProfileStore

_FILLING_ROUNDS = 4  # a default can bring on a context, whose template needs another filled field


class Description:
    def __init__(self, site: Site, draft: Draft) -> None:
        self.site, self.draft = site, draft
        # The rules are those that the catalog will apply, so that the form and the deposit can't disagree.
        self.rules = site.catalog.source(draft.collection) or SourceSettings(
            draft.collection,
            site.part(ProfileStore).get(draft.profile),
            "collection",
            draft.collection_title,
            contexts=draft.contexts,
        )
        self.profile = self.rules.profile
        self.title_field = field_meaning(self.profile, "dc.title") or "dc.title"
        self._examiner = validator_for(replace(self.rules, mapping=None), self.profile)
        self.checker = self._examiner.checker
        of_contexts = (name.lower() for context in self.profile.contexts.values() for name in context.fields)
        self._known = {*self.profile.fields, *of_contexts, self.title_field}

    @property
    def errors_block(self) -> bool:
        """A record that came with errors from a file or a harvest may be mended a little at a time."""
        return self.rules.kind == "collection" or self.rules.reject_errors

    def record(self, part: Part) -> Record:
        record = part.record()
        record.fields = {name: self._separated(part, name, values) for name, values in record.fields.items()}
        return record if part.origin or record.is_page else replace(record, collections=(self.rules.name,))

    def _separated(self, part: Part, name: str, values: list[Value]) -> list[Value]:
        """Where the guidelines put several values in one cell, they may be typed into one box too."""
        separator = (self.profile.separator(name) or "").strip()
        if not separator or not self.profile.spec(name).repeatable:
            return values
        typed = {row.id for row in part.fields[name] if row.typed}
        separated = []
        for value in values:
            pieces = [*filter(None, map(str.strip, value.text.split(separator)))] if value.slot in typed else []
            separated += [value._replace(text=piece) for piece in pieces] or [value]
        return separated

    def records(self) -> list[Record]:
        whole, *pages = map(self.record, self.draft.parts)
        return as_compound(whole, [replace(page, stage=whole.stage) for page in pages])

    def profile_for(self, part: Part) -> Profile:
        """With the contexts that apply to it."""
        return self.checker.plan_for(self.record(part)).profile

    def is_locked(self, name: str) -> bool:
        """What this catalog supplies is not for the form to change."""
        return self.profile.spec(name).supplied and self.rules.kind == "collection"

    def may_edit(self, part: Part, name: str) -> bool:
        known = name in part.fields or name in self._known
        return known and not self.is_locked(name)

    def title_of(self, part: Part) -> str:
        return next(iter(part.wordings(self.title_field)), "")

    def open_file(self, part: Part, name: str) -> BinaryIO | None:
        file = next((file for file in part.files if file.name == name), None)
        path = file and self.site.part(DraftStore).path_of(self.draft, file)
        return path.open("rb") if path else None

    def findings(self, finished: bool) -> dict[str, list[Finding]]:
        """By part. Until it is `finished`, a draft with no file may yet be given one."""
        records = self.records()
        if finished and not self.draft.is_edit and not self.draft.pages:
            records[0].traits |= Trait.LISTS_FILES
        checked = self._examiner.check(records, self._examiner.supplied)
        return {
            part.id: [
                one._replace(advice=without_options(one.advice))
                for one in findings
                if not _about_an_organization(part, one)
            ]
            for part, findings in zip(self.draft.parts, checked, strict=True)
        }

    def citation(self) -> str | None:
        record = self.record(self.draft.whole)
        return render("{citation.apa}", self.checker.plan_for(record).scope("dc.title"), record, RecordContext())

    def fill(self) -> None:
        """Bring every automatic value up to date."""
        self._fill(self.draft.whole, None)
        whole = self.checker.cleaned(self.record(self.draft.whole))
        for number, page in enumerate(self.draft.pages, 1):
            self._fill(page, PagePosition(whole, number))
        self.draft.title = self.title_of(self.draft.whole)

    def _fill(self, part: Part, page: PagePosition | None) -> None:
        # The rows stay where they are meanwhile, so that nothing jumps about on the form.
        for row in (row for rows in part.fields.values() for row in rows if row.automatic):
            row.reword("", is_name=False)
        for _ in range(_FILLING_ROUNDS):
            due = {name: texts for name, texts in self._due(part, page).items() if name not in part.declined}
            for name, texts in due.items():
                self._add_automatic(part, name, texts)
            if not due:
                break
        kept = {name: [row for row in rows if row.wording or not row.automatic] for name, rows in part.fields.items()}
        part.fields = {name: rows for name, rows in kept.items() if rows}

    def _add_automatic(self, part: Part, name: str, texts: Sequence[str]) -> None:
        for text in texts:
            vacant = (row for row in part.fields.get(name, ()) if row.automatic and not row.wording)
            row = next(vacant, None) or part.new_row(name)
            row.reword(text, holds_names(self.profile, name))
            row.automatic = True

    def _due(self, part: Part, page: PagePosition | None) -> dict[str, Sequence[str]]:
        record = self.record(part)
        specs = self.checker.plan_for(record).profile.fields.values()
        findings = self.checker.check(record, page) if any(spec.must_include for spec in specs) else []
        set_values = {
            one.field: one.fix.values for one in findings if one.field and one.fix and one.fix.safety == "fill"
        }
        return {**set_values, **self._fills(part, record, page)}

    def _fills(self, part: Part, record: Record, page: PagePosition | None) -> dict[str, Sequence[str]]:
        around = RecordContext(page=page, open_file=lambda _, name: self.open_file(part, name))
        fills: dict[str, Sequence[str]] = {name: fix.values for name, fix in self.checker.fills(record, around).items()}
        title = self.title_field
        if page and not record.texts(title) and not self.profile.spec(title).page_template:
            fills.setdefault(title, [f"Page {page.number}"])
        return fills if page or part.files else {**fills, **self._media_types_of_pages(record)}

    def _media_types_of_pages(self, whole: Record) -> dict[str, Sequence[str]]:
        """A compound object has no file of its own, but it is in the formats of its pages."""
        types = dict.fromkeys(file.stored.media_type for page in self.draft.pages for file in page.files if file.stored)
        fills: dict[str, Sequence[str]] = {}
        for name, spec in self.checker.plan_for(whole).profile.fields.items():
            template = spec.template or ""
            if types and templates.slots(template) == ["file.type"] and spec.level != "page" and not whole.texts(name):
                texts = [templates.render(template, {"file.type": one}.get) or "" for one in types]
                fills[name] = texts if spec.repeatable else texts[:1]
        return fills

    def usual_values(self, part: Part, name: str) -> list[str]:
        """What the field's default or template would give it, were it empty."""
        whole, number = self.draft.whole, self.draft.parts.index(part)
        page = PagePosition(self.checker.cleaned(self.record(whole)), number) if number else None
        return list(self._fills(part, self.record(part).with_fields({name: []}), page).get(name, ()))

    def adopt(self) -> None:
        """In a catalog record, only what already follows its template goes on doing so. Nothing is added unasked."""
        for part in self.draft.parts:
            profile = self.profile_for(part)
            templated = [name for name in part.fields if _has_template(profile, name) or name == self.title_field]
            following = [name for name in templated if self.usual_values(part, name) == part.wordings(name)]
            for row in (row for name in following for row in part.fields[name]):
                row.automatic = True
            part.declined = sorted(self._known - {*following})
        self.draft.title = self.title_of(self.draft.whole)


def _has_template(profile: Profile, name: str) -> bool:
    return bool(profile.spec(name).template or profile.spec(name).page_template)


def _about_an_organization(part: Part, finding: Finding) -> bool:
    """The rule can only guess whether a name is a person's. The cataloguer has said."""
    row = part.row(finding.field or "", finding.slot) if finding.slot is not None else None
    return finding.rule == "name-order" and row is not None and row.organization
