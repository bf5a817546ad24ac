"""DSpace's submission-forms.xml."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lxml import etree

from dublint.authoring import expressions, sentences
from dublint.authoring.dspace.markup import add, comment, document, is_dspace_name, name_parts
from dublint.authoring.narrowing import conditions_behind, is_entered
from dublint.authoring.omissions import Export, Omission, omissions
from dublint.authoring.sentences import Sentence, severity_of
from dublint.model import DublintError, Record, Value
from dublint.profile import Condition, FieldSpec, Match, Profile, element_of
from dublint.profile.conditions import compile_condition, either

MAX_DROP_DOWN_TERMS = 2_000

TYPE_FIELD = "dc.type"
# A menu of common languages is a convenience, not a term list, and is known by this name when it is read back.
LANGUAGE_MENU = "dspace_languages"
_LANGUAGES = {
    "English (United States)": "en_US", "English": "en", "Spanish": "es", "German": "de", "French": "fr",
    "Italian": "it", "Japanese": "ja", "Chinese": "zh", "Portuguese": "pt", "Turkish": "tr", "(Other)": "other",
}  # fmt: skip
_INPUT_TYPES = {"name": "name", "date": "date", "prose": "textarea"}
_IN_HINTS = ("pattern", "length", "default", "must-include")
_PLAIN_TO_SEE = (*sentences.PRESENCE, "terms", "separator", "template", "level", "page-template")
_INSTALLING = (
    "Copy this form and its value-pairs into [dspace]/config/submission-forms.xml, and name the form in a "
    "step-definition of item-submission.xml. Load the profile's fields into the registry first."
)


class _Input(NamedTuple):
    """What the form enforces in one box."""

    type: str
    required: bool
    repeatable: bool
    pairs: tuple[tuple[str, str], ...]
    regex: str


class _Box(NamedTuple):
    name: str
    profile: Profile
    input: _Input
    types: Sequence[str]  # empty for every type


def dspace_forms(profile: Profile) -> Export:
    form = _Form(profile)
    if not form.boxes:
        raise DublintError(f"The profile {profile.name} has no field that a form could ask for.")
    lost = omissions(profile, form.expresses, form.remarks)
    root = etree.Element("input-forms")
    comment(root, f"The submission form of {profile.title}, made by Dublint. {_INSTALLING}", lost)
    name = re.sub(r"[^a-z0-9]+", "-", profile.title.lower()).strip("-") or "metadata"
    rows, lists = add(add(root, "form-definitions"), "form", name=name), add(root, "form-value-pairs")
    named: dict[tuple[tuple[str, str], ...], str] = {}
    for box in form.boxes:
        if box.input.pairs and box.input.pairs not in named:
            named[box.input.pairs] = _add_pairs(lists, box, named)
        _add_field(add(rows, "row"), box, named.get(box.input.pairs))
    return Export(document(root, '<!DOCTYPE input-forms SYSTEM "submission-forms.dtd">'), lost)


class _Form:
    """DSpace can vary a box only by the item's type, so the profile is worked out for each type in turn."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.remarks: list[Omission] = []
        self._menu = profile.spec(TYPE_FIELD).terms
        self._by_type = [name for name, one in profile.contexts.items() if one.when and self._asks_type(one.when)]
        self._types = self._named_types()
        self._profiles = {term: profile.within(self._contexts(term)) for term in (None, *self._types)}
        names = dict.fromkeys(name for one in self._profiles.values() for name in one.fields)
        boxes = [box for name in names for box in self._boxes(name)]
        self.boxes = [box for box in boxes if not _is_offered_as_qualifier(box, boxes)]
        if any(box.types for box in self.boxes):
            self.boxes.sort(key=lambda box: box.name != TYPE_FIELD)
        self.remarks += self._stricter()

    def _stricter(self) -> Iterator[Omission]:
        for box in self.boxes:
            if box.input.required and box.input.type != "qualdrop_value" and box.profile.spec(box.name).one_of:
                yield Omission("The form demands it even where another field would do.", (box.profile.label(box.name),))

    def _asks_type(self, condition: Condition) -> bool:
        """Whether the type alone decides the condition."""
        for part in conditions_behind(self.profile, condition):
            if part.collection or part.stage or part.files is not None:
                return False
            if {*part.values, *part.has, *part.lacks} - {TYPE_FIELD}:
                return False
            if isinstance(part.values.get(TYPE_FIELD), Match) and not self._menu:
                return False
        return True

    def _named_types(self) -> list[str]:
        contexts = self.profile.contexts.values()
        specs = [*self.profile.fields.values(), *(spec for one in contexts for spec in one.fields.values())]
        conditions = [*(one.when for one in contexts), *(c for spec in specs for c in (spec.required_if, spec.only_if))]
        tests = [part.values.get(TYPE_FIELD) for c in conditions if c for part in conditions_behind(self.profile, c)]
        named = [term for test in tests if isinstance(test, tuple) for term in test]
        spelled: dict[str, str] = {}
        for term in (*self._menu, *named):
            spelled.setdefault(term.casefold(), term)
        return list(spelled.values())

    def _contexts(self, term: str | None) -> set[str]:
        return set(self._by_type) & self.profile.contexts_of(_of_type(term))

    def _holds(self, condition: Condition | None, term: str | None) -> bool:
        if condition is None or not self._asks_type(condition):
            return False
        return compile_condition(condition)(_of_type(term), self._contexts(term))

    def _binds(self, condition: Condition | None) -> bool:
        """Whether some type meets the condition. If none does, it waits on a context that has to be chosen."""
        return any(self._holds(condition, term) for term in self._profiles)

    def _input(self, name: str, term: str | None) -> _Input | None:
        """None where the form should not ask for the field. A term of None stands for any type that is not named."""
        profile = self._profiles[term]
        spec = profile.fields.get(name)
        if spec is None or (self._binds(spec.only_if) and not self._holds(spec.only_if, term)):
            return None
        merely_advised = spec.use_instead and severity_of(profile, "use-instead", name) != "error"
        if not is_entered(self.profile.spec(name) if merely_advised else spec):
            return None
        demanded = spec.obligation == "required" or self._holds(spec.required_if, term)
        required = demanded and severity_of(profile, "missing-required", name) == "error"
        if required and (qualifiers := _qualifiers(profile, name)):
            # DSpace refuses the whole file if such a box is not repeatable.
            return _Input("qualdrop_value", True, True, qualifiers, "")
        if 0 < len(spec.terms) <= MAX_DROP_DOWN_TERMS:
            # A list that only advises may lack a type that has rules of its own, which could then not be chosen.
            is_open = name == TYPE_FIELD and severity_of(profile, "unknown-term", name) != "error"
            terms = self._types if is_open else spec.terms
            return _Input("dropdown", required, spec.repeatable, tuple((one, one) for one in terms), "")
        if spec.kind == "dspace-language":
            return _Input("dropdown", required, spec.repeatable, tuple(_LANGUAGES.items()), "")
        type = "series" if name == "dc.relation.ispartofseries" else _INPUT_TYPES.get(spec.kind, "onebox")
        return _Input(type, required, spec.repeatable, (), _regex(profile, name))

    def _boxes(self, name: str) -> Iterator[_Box]:
        label = (self.profile.label(name),)
        if not is_dspace_name(name):
            self.remarks.append(Omission("DSpace has no names of four parts, so the form leaves it out.", label))
            return
        usual = self._input(name, None)
        types: dict[_Input | None, list[str]] = {}
        for term in self._types if name != TYPE_FIELD else ():
            types.setdefault(self._input(name, term), []).append(term)
        varies = bool(types.keys() - {usual})
        if usual and not (varies and self._menu):
            yield _Box(name, self._profiles[None], usual, ())
            types.pop(usual, None)
            if varies:
                text = "With no list of types, its usual box can't be hidden for the types that have other rules."
                self.remarks.append(Omission(text, label))
        for input, terms in types.items():
            bindable = [term for term in terms if "," not in term]
            if input and bindable:
                yield _Box(name, self._profiles[bindable[0]], input, bindable)
            if input and len(bindable) < len(terms):
                unbound = either(sentences.quoted(term for term in terms if term not in bindable))
                text = f"A type with a comma can't be bound, so the form leaves it out for {unbound}."
                self.remarks.append(Omission(text, label))

    def expresses(self, context: str | None, name: str, said: Sentence) -> bool:
        if context is not None and not (context in self._by_type and self._reaches(context)):
            return False
        profile = self.profile.within([context] if context else [])
        spec, inputs = profile.spec(name), [box.input for box in self.boxes if box.name == name]
        condition = {"required-if": spec.required_if, "only-if": spec.only_if}.get(said.topic)
        if condition:
            return self._binds(condition)
        if not is_entered(spec) and said.topic != "use-instead":
            return spec.supplied or said.topic in ("obligation", "harvest-only")
        return {
            "obligation": said.rule == "missing-required"
            and said.severity == "error"
            and (not spec.one_of or bool(_qualifiers(profile, name))),
            "repeatable": not any(one.type == "qualdrop_value" for one in inputs),
            "use-instead": context is None or said.severity == "error",
            "kind": any(one.type == "date" or one.pairs == tuple(_LANGUAGES.items()) for one in inputs),
            "name-order": any(one.type == "name" for one in inputs),
            "terms": len(spec.terms) <= MAX_DROP_DOWN_TERMS,
            "pattern": bool(spec.terms or _pattern(profile, name)),
            "length": bool(spec.terms or (_regex(profile, name) and not _pattern(profile, name))),
        }.get(said.topic, False)

    def _reaches(self, context: str) -> bool:
        return any(context in self._contexts(term) for term in self._profiles)


def _of_type(term: str | None) -> Record:
    return Record({TYPE_FIELD: [Value(term or "\N{REPLACEMENT CHARACTER}")]})


def _qualifiers(profile: Profile, name: str) -> tuple[tuple[str, str], ...]:
    """Where any qualifier meets an element's obligation, one box offers them all."""
    if f"{name}.*" not in profile.spec(name).one_of or profile.spec(name).terms:
        return ()
    family = [one for one, spec in profile.fields.items() if element_of(one) == name and is_entered(spec)]
    pairs = tuple((profile.label(one), name_parts(profile.spelling(one))[2]) for one in family if is_dspace_name(one))
    return pairs if len(pairs) > 1 else ()


def _is_offered_as_qualifier(box: _Box, boxes: Sequence[_Box]) -> bool:
    plain = box.input.repeatable and not (box.input.required or box.input.pairs or box.input.regex or box.types)
    return plain and any(one.input.type == "qualdrop_value" and one.name == element_of(box.name) for one in boxes)


def _pattern(profile: Profile, name: str) -> str:
    """A form refuses what fails, so only a pattern whose breach is an error goes into it."""
    pattern = profile.spec(name).pattern
    if pattern and expressions.is_portable(pattern) and severity_of(profile, "pattern", name) == "error":
        return expressions.written(pattern)
    return ""


def _regex(profile: Profile, name: str) -> str:
    spec = profile.spec(name)
    limited = (spec.min_length or spec.max_length) and severity_of(profile, "length", name) == "error"
    return _pattern(profile, name) or (rf"[\s\S]{{{spec.min_length or 0},{spec.max_length or ''}}}" if limited else "")


def _add_pairs(lists: etree._Element, box: _Box, named: dict[tuple[tuple[str, str], ...], str]) -> str:
    stem = LANGUAGE_MENU if box.input.pairs == tuple(_LANGUAGES.items()) else box.name.replace(".", "_")
    name = f"{stem}_{len(named) + 1}" if stem in named.values() else stem
    term = "_".join(filter(None, name_parts(box.name)[1:]))
    pairs = add(lists, "value-pairs", **{"value-pairs-name": name, "dc-term": term})
    for displayed, stored in box.input.pairs:
        pair = add(pairs, "pair")
        add(pair, "displayed-value", displayed)
        add(pair, "stored-value", stored)
    return name


def _add_field(row: etree._Element, box: _Box, list_name: str | None) -> None:
    field, spec = add(row, "field"), box.profile.spec(box.name)
    for tag, part in zip(("schema", "element", "qualifier"), name_parts(box.profile.spelling(box.name)), strict=True):
        add(field, f"dc-{tag}", part)
    add(field, "repeatable", str(box.input.repeatable).lower())
    add(field, "label", _as_html(spec.label))
    if box.types:
        add(field, "type-bind", ",".join(box.types))
    add(field, "input-type", box.input.type, **({"value-pairs-name": list_name} if list_name else {}))
    add(field, "hint", _as_html(_hint(box, spec)))
    add(field, "required", _as_html(f"{spec.label} is required.") if box.input.required else "")
    if box.input.regex:
        add(field, "regex", box.input.regex)


def _hint(box: _Box, spec: FieldSpec) -> str:
    said = sentences.field_sentences(box.profile, box.name)
    shown = [one for one in said if one.topic in _IN_HINTS or not (spec.guidance or one.topic in _PLAIN_TO_SEE)]
    return " ".join(filter(None, (sentences.definition(box.profile, box.name), spec.guidance, sentences.joined(shown))))


def _as_html(text: str) -> str:
    """DSpace shows labels and hints as HTML."""
    return re.sub(r"&(?=#?\w+;)", "&amp;", text).replace("<", "&lt;")
