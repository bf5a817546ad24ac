"""A draft under its profile: how it is checked and filled in, and which fields and choices its form shows."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import BinaryIO, NamedTuple

from ftfy.fixes import fix_latin_ligatures

from dublint.authoring import sentences
from dublint.catalog import SourceSettings
from dublint.catalog.ingest.accession import field_meaning
from dublint.catalog.ingest.validation import as_compound
from dublint.checking.options import CheckOptions
from dublint.checking.record_checker import RecordChecker
from dublint.editing.fixes import ApplyFixes, Repairer
from dublint.editing.target import OpenFile
from dublint.model import Finding, Record, Trait, Value
from dublint.profile import Condition, Match, Profile, templates
from dublint.profile.conditions import compile_condition, fields_in, nested
from dublint.rules.filling import render
from dublint.rules.rule import PagePosition, RecordContext
from dublint.values import languages
from dublint.values.prose import with_hyphen_bullets, without_hard_returns
from dublint.workspace.drafts.draft import Draft, DraftPart, ValueRow, holds_names
from dublint.workspace.drafts.store import DraftStore
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.workspace import Workspace

_checker_for = lru_cache(64)(RecordChecker)

# What nearly every item is given, whether or not its profile insists. Each line lists meanings, the best first.
_EVERYDAY = (
    ("dc.title",),
    ("dc.contributor.author",),
    ("dc.type",),
    ("dc.date.issued", "dc.date.created", "dc.date"),
    ("dc.description.abstract", "dc.description"),
    ("dc.subject", "dc.subject.other"),
    ("dc.language.iso", "dc.language"),
    ("dc.rights",),
)
_WANTED = ("required", "recommended")
_IF_APPLICABLE = ("required-if-applicable", "recommended-if-applicable")
_LONGEST_DROP_DOWN = 300
_SUGGESTIONS = 5
_FIRST_LANGUAGES = ("en", "en_US", "en_GB")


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
        context = self.checker.plan_for(record).field_context("dc.title")
        return render("{citation.apa}", context, record, RecordContext())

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


class FormSection(NamedTuple):
    """Fields that stand under one heading of the form."""

    key: str
    title: str
    names: list[str]


class DropDown(NamedTuple):
    """The values that a field's list offers."""

    labels: dict[str, str]  # by value
    is_open: bool  # a value outside it may be right


class FormLayout:
    """The form of the item or of one page: its `sections`, and in `more` the fields that can be added.

    A field's place does not depend on its own value, so it never moves while someone is typing in it.
    """

    def __init__(self, description: Description, part: DraftPart) -> None:
        self._part, self._description = part, description
        self._record, self._is_page = description.record(part), part is not description.draft.item
        plan = description.checker.plan_for(self._record)
        self.profile, self._contexts = plan.profile, plan.key.contexts
        self._usable = [name for name in self.profile.fields if self._is_usable(name)]
        self.sections: list[FormSection] = []
        placed: set[str] = set()
        for key, title, names in self._page_sections() if self._record.is_page else self._item_sections():
            if new := [name for name in dict.fromkeys(names) if name not in placed]:
                self.sections.append(FormSection(key, title, new))
                placed.update(new)
        self.more = sorted(set(self._usable) - placed, key=lambda name: (self.profile.label(name).casefold(), name))

    def context_titles(self) -> list[str]:
        """The kinds of item, such as a thesis, that the record has turned out to be."""
        return [self.profile.context_title(name) for name in self.profile.contexts if name in self._contexts]

    def label(self, name: str) -> str:
        """The field's label, which on a page also says if the transcript goes there."""
        label = self.profile.label(name)
        is_transcript = self._is_page and name == self._transcript_field()
        return f"{label} or transcript" if is_transcript and "transcri" not in label.lower() else label

    def obligation(self, name: str) -> str:
        """How far the field is asked for here, in words. Empty if it is optional."""
        spec, words = self.profile.spec(name), sentences.obligation(self.profile, name)
        if spec.required_if and self._holds(spec.required_if):
            return sentences.OBLIGATIONS["required"]
        on_page_by_choice = self._is_page and spec.level not in ("page", "both")
        return "" if on_page_by_choice or words == sentences.OBLIGATIONS["optional"] else words

    def guidance(self, name: str) -> str:
        """The field's definition, with the profile's own advice or else its rules put into words."""
        own = self.profile.spec(name).guidance
        advice = [own] if own else sentences.constraints(self.profile, name)
        return " ".join(filter(None, [sentences.definition(self.profile, name), *advice]))

    def drop_down(self, name: str) -> DropDown | None:
        """The field's terms, or the languages. None for a field whose values are typed."""
        spec = self.profile.spec(name)
        if 0 < len(spec.terms) <= _LONGEST_DROP_DOWN:
            is_open = sentences.severity_of(self.profile, "unknown-term", name) != "error"
            terms = [*spec.terms, *(_terms_of_contexts(self.profile, name) if is_open else ())]
            return DropDown({term: term for term in terms}, is_open)
        if "language" in spec.kind and not spec.terms:
            known = language_labels(by_name=spec.kind in ("language", "language-name"))
            return DropDown({value: label for value, label in known.items() if value not in spec.variants}, True)
        return None

    def suggestions(self, name: str, typed: str) -> list[str]:
        """Values that begin as `typed` does: the field's terms, and then those in the catalog."""
        spec, start = self.profile.spec(name), typed.casefold()
        if len(typed) < 2 or spec.kind in ("prose", "title"):
            return []
        found = [term for variant, term in spec.variants.items() if variant.casefold().startswith(start)]
        found += [term for term in spec.terms if term.casefold().startswith(start)]
        # The catalog's own profile may have another name for the field.
        for field in dict.fromkeys((self.profile.meaning(name), name)):
            found += self._description.catalog.suggest(field, typed, _SUGGESTIONS + 1)
        return [text for text in dict.fromkeys(found) if text != typed][:_SUGGESTIONS]

    def looks_pasted(self, name: str, row: ValueRow) -> bool:
        """Whether the row is prose that `cleaned_up` would change. A table of contents has its breaks on purpose."""
        is_list = self.profile.meaning(name) == "dc.description.tableofcontents"
        left_alone = is_list or row.automatic or self._description.is_locked(name)
        return self.profile.spec(name).kind == "prose" and not left_alone and cleaned_up(row.wording) != row.wording

    def _transcript_field(self) -> str | None:
        named = (name for name in self._usable if "transcri" in f"{name} {self.profile.label(name)}".lower())
        return next(named, None) or self._field_meaning(("dc.description",))

    def _is_usable(self, name: str) -> bool:
        spec = self.profile.fields[name]
        if spec.supplied or spec.harvest_only or spec.use_instead or spec.obligation == "not-used":
            return False
        wrong_level = "object" if self._record.is_page else "page"
        return spec.level != wrong_level and (spec.only_if is None or self._holds(spec.only_if))

    def _holds(self, condition: Condition) -> bool:
        return compile_condition(condition)(self._record, self._contexts)

    def _usable_where(self, test: Callable[[str], object]) -> list[str]:
        return [name for name in self._usable if test(name)]

    def _field_meaning(self, meanings: Collection[str]) -> str | None:
        for meaning in meanings:
            if names := [name for name in self._usable if self.profile.meaning(name) == meaning]:
                return meaning if meaning in names else names[0]
        return None

    def _item_sections(self) -> Iterator[FormSection]:
        profile, specs = self._description.profile, self.profile.fields
        deciding = {name for one in profile.contexts.values() if one.when for name in fields_in(one.when)}
        wanted = self._usable_where(lambda name: profile.spec(name).obligation in _WANTED or name in deciding)
        yield FormSection("main", "The item", [*filter(None, map(self._field_meaning, _EVERYDAY)), *wanted])
        yield FormSection("context", "For this kind of item", self._usable_where(self._is_called_for))
        governed = _asked_for_by_contexts(profile)
        applicable = self._usable_where(lambda name: specs[name].obligation in _IF_APPLICABLE and name not in governed)
        yield FormSection("applicable", "If they apply", applicable)
        filled = self._usable_where(
            lambda name: specs[name].template or specs[name].default or specs[name].must_include
        )
        yield FormSection("filled", "Filled in for you", filled)
        yield from self._sections_of_held_fields()

    def _page_sections(self) -> Iterator[FormSection]:
        for_pages = self._usable_where(lambda name: self.profile.fields[name].level)
        names = [self._description.title_field, *filter(None, [self._transcript_field()]), *for_pages]
        yield FormSection("main", "The page", names)
        yield from self._sections_of_held_fields()

    def _sections_of_held_fields(self) -> Iterator[FormSection]:
        """A field that has been opened or holds a value stays, whatever has become of its context."""
        held = [name for name in (*self.profile.fields, *self._part.fields) if name in self._part.fields]
        yield FormSection("other", "Other fields", [name for name in held if not self._description.is_locked(name)])
        yield FormSection("supplied", "Supplied by the repository", held)

    def _is_called_for(self, name: str) -> bool:
        spec = self.profile.fields[name]
        active = (self.profile.contexts[one].fields for one in self._contexts)
        if any(name in (other.lower(), said.use_instead) for fields in active for other, said in fields.items()):
            return True
        # A condition that holds of a blank record says nothing yet about this one.
        conditions = filter(None, (spec.only_if, spec.required_if))
        return any(self._holds(one) and not compile_condition(one)(Record(), ()) for one in conditions)


def cleaned_up(text: str) -> str:
    """Text that was pasted from a PDF, as its author wrote it."""
    return with_hyphen_bullets(without_hard_returns(fix_latin_ligatures(text)))


def _asked_for_by_contexts(profile: Profile) -> set[str]:
    """These apply when their context does, which the form can tell for itself."""
    return {
        name.lower()
        for context in profile.contexts.values()
        for name, spec in context.fields.items()
        if spec.obligation in (*_WANTED, *_IF_APPLICABLE)
    }


def _terms_of_contexts(profile: Profile, name: str) -> list[str]:
    """A term that brings on a context must be there to choose."""
    conditions = (part for context in profile.contexts.values() if context.when for part in nested(context.when))
    tests = (condition.values.get(name, ()) for condition in conditions)
    return [term for test in tests if not isinstance(test, Match) for term in test]


@cache
def language_labels(by_name: bool = False) -> dict[str, str]:
    """The names of the languages that have a two-letter code, by tag or by name. Any other can be typed."""
    import pycountry

    codes = sorted(language.alpha_2 for language in pycountry.languages if hasattr(language, "alpha_2"))
    known = filter(None, map(languages.from_code, (*_FIRST_LANGUAGES, *codes)))
    labels = {}
    for language in sorted(known, key=lambda one: (one.code != "en", one.name)):
        country = pycountry.countries.get(alpha_2=language.region) if language.region else None
        label = f"{language.name} ({country.name})" if country and not by_name else language.name
        labels[label if by_name else language.tag("_")] = label
    return labels
