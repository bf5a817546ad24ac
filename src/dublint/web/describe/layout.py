"""Which of a profile's fields the form shows, and in what order."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from dublint.model import Record
from dublint.profile import Condition, Profile
from dublint.profile.conditions import compile_condition, fields_in
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Part

# What nearly every item is given, whether or not its guidelines insist. Each line lists meanings, the best first.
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


class Section(NamedTuple):
    key: str
    title: str
    names: list[str]


class Layout:
    """A field's place does not depend on its own value, so it never moves while someone is typing in it."""

    def __init__(self, description: Description, part: Part) -> None:
        self._part, self._description = part, description
        self._record = description.record(part)
        plan = description.checker.plan_for(self._record)
        self.profile, self._contexts = plan.profile, plan.sort.contexts
        self._usable = [name for name in self.profile.fields if self._is_usable(name)]
        self.sections: list[Section] = []
        placed: set[str] = set()
        for key, title, names in self._page_sections() if self._record.is_page else self._object_sections():
            if new := [name for name in dict.fromkeys(names) if name not in placed]:
                self.sections.append(Section(key, title, new))
                placed.update(new)
        self.more = sorted(set(self._usable) - placed, key=lambda name: (self.profile.label(name).casefold(), name))

    def is_required(self, name: str) -> bool:
        condition = self.profile.spec(name).required_if
        return condition is not None and self._holds(condition)

    def transcript_field(self) -> str | None:
        named = (name for name in self._usable if "transcri" in f"{name} {self.profile.label(name)}".lower())
        return next(named, None) or self._meaning(("dc.description",))

    def _is_usable(self, name: str) -> bool:
        spec = self.profile.fields[name]
        if spec.supplied or spec.harvest_only or spec.use_instead or spec.obligation == "not-used":
            return False
        wrong_level = "object" if self._record.is_page else "page"
        return spec.level != wrong_level and (spec.only_if is None or self._holds(spec.only_if))

    def _holds(self, condition: Condition) -> bool:
        return compile_condition(condition)(self._record, self._contexts)

    def _those(self, test: Callable[[str], object]) -> list[str]:
        return [name for name in self._usable if test(name)]

    def _meaning(self, meanings: Collection[str]) -> str | None:
        for meaning in meanings:
            if names := [name for name in self._usable if self.profile.meaning(name) == meaning]:
                return meaning if meaning in names else names[0]
        return None

    def _object_sections(self) -> Iterator[Section]:
        profile, specs = self._description.profile, self.profile.fields
        deciding = {name for one in profile.contexts.values() if one.when for name in fields_in(one.when)}
        wanted = self._those(lambda name: profile.spec(name).obligation in _WANTED or name in deciding)
        yield Section("main", "The item", [*filter(None, map(self._meaning, _EVERYDAY)), *wanted])
        yield Section("context", "For this kind of item", self._those(self._is_called_for))
        governed = _asked_for_by_contexts(profile)
        applicable = self._those(lambda name: specs[name].obligation in _IF_APPLICABLE and name not in governed)
        yield Section("applicable", "If they apply", applicable)
        filled = self._those(lambda name: specs[name].template or specs[name].default or specs[name].must_include)
        yield Section("filled", "Filled in for you", filled)
        yield from self._held()

    def _page_sections(self) -> Iterator[Section]:
        for_pages = self._those(lambda name: self.profile.fields[name].level)
        names = [self._description.title_field, *filter(None, [self.transcript_field()]), *for_pages]
        yield Section("main", "The page", names)
        yield from self._held()

    def _held(self) -> Iterator[Section]:
        """A field that has been opened or holds a value stays, whatever has become of its context."""
        held = [name for name in (*self.profile.fields, *self._part.fields) if name in self._part.fields]
        yield Section("other", "Other fields", [name for name in held if not self._description.is_locked(name)])
        yield Section("supplied", "Supplied by the repository", held)

    def _is_called_for(self, name: str) -> bool:
        spec = self.profile.fields[name]
        active = (self.profile.contexts[one].fields for one in self._contexts)
        if any(name in (other.lower(), said.use_instead) for fields in active for other, said in fields.items()):
            return True
        # A condition that holds of a blank record says nothing yet about this one.
        conditions = filter(None, (spec.only_if, spec.required_if))
        return any(self._holds(one) and not compile_condition(one)(Record(), ()) for one in conditions)


def _asked_for_by_contexts(profile: Profile) -> set[str]:
    """These apply when their context does, which the form can tell for itself."""
    return {
        name.lower()
        for context in profile.contexts.values()
        for name, spec in context.fields.items()
        if spec.obligation in (*_WANTED, *_IF_APPLICABLE)
    }
