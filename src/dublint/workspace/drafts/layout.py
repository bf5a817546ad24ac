"""Which of a profile's fields the form shows, in what order, and with what guidance and choices."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import NamedTuple

from ftfy.fixes import fix_latin_ligatures

from dublint.authoring import sentences
from dublint.model import Record
from dublint.profile import Condition, Match, Profile
from dublint.profile.conditions import compile_condition, fields_in, nested
from dublint.values import languages
from dublint.values.prose import with_hyphen_bullets, without_hard_returns
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import DraftPart, ValueRow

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
        self.profile, self._contexts = plan.profile, plan.sort.contexts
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
        is_prose = self.profile.spec(name).kind == "prose" and not (
            is_list or row.automatic or self._description.is_locked(name)
        )
        return is_prose and cleaned_up(row.wording) != row.wording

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
