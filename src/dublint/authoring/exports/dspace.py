"""DSpace's configuration: submission-forms.xml, and the metadata registry's entries."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lxml import etree

from dublint.authoring import regexes, sentences
from dublint.authoring.exports.base import ExportedFile, Omission, all_specs, omissions
from dublint.authoring.sentences import Sentence, severity_of
from dublint.io.xml.markup import legal
from dublint.model import DublintError, Record, Value
from dublint.profile import Condition, FieldSpec, Match, Profile, element_of
from dublint.profile.conditions import compile_condition, either, nested, quoted

MAX_DROP_DOWN_TERMS = 2_000

TYPE_FIELD = "dc.type"
# A menu of common languages is a convenience, not a term list, and is known by this name when it is read back.
LANGUAGE_MENU = "dspace_languages"
_LANGUAGES = tuple({
    "English (United States)": "en_US", "English": "en", "Spanish": "es", "German": "de", "French": "fr",
    "Italian": "it", "Japanese": "ja", "Chinese": "zh", "Portuguese": "pt", "Turkish": "tr", "(Other)": "other",
}.items())  # fmt: skip
_INPUT_TYPES = {"name": "name", "date": "date", "prose": "textarea"}
_IN_HINTS = ("pattern", "length", "default", "must-include")
_PLAIN_TO_SEE = (*sentences.PRESENCE, "terms", "separator", "template", "level", "page-template")
_INSTALLING = (
    "Copy this form and its value-pairs into [dspace]/config/submission-forms.xml, and name the form in a "
    "step-definition of item-submission.xml. Load the profile's fields into the registry first."
)


_Pairs = tuple[tuple[str, str], ...]  # the choices of a menu, each as it is displayed and as it is stored

# The `dc` profile knows these, but the registry file that DSpace ships does not have them.
_NOT_IN_STOCK = frozenset({
    "dc.coverage", "dc.date.digital", "dc.date.original", "dc.date.updated", "dc.description.version",
    "dc.identifier.eissn", "dc.identifier.handle", "dc.identifier.orcid", "dc.identifier.slug", "dc.language.rfc3066",
    "dc.rights.holder",
})  # fmt: skip
_STOCK_SCHEMAS = frozenset({"dc", "dcterms", "local", "dspace", "oaire", "datacite"})
_SCHEMAS = "Before you load it, add each of these schemas on DSpace's Metadata Registry page, unless it is there:"
_NO_RULES = "A registry holds names and scope notes, and none of the rules. Export dspace-forms for those."
_LOADING = "Load it with: [dspace]/bin/dspace registry-loader -metadata FILE"


class _Input(NamedTuple):
    """What the form enforces in one box."""

    type: str
    required: bool
    repeatable: bool
    pairs: _Pairs
    regex: str


class _Box(NamedTuple):
    name: str
    profile: Profile
    input: _Input
    types: Sequence[str]  # empty for every type


def submission_forms(profile: Profile, _suffix: str) -> ExportedFile:
    """A form with a box for each field that cataloguers fill in, varied by the item's type where the profile asks."""
    form = _Form(profile)
    if not form.boxes:
        raise DublintError(f"The profile {profile.name} has no field that a form could ask for.")
    lost = omissions(profile, form.expresses, form.remarks)
    root = etree.Element("input-forms")
    _comment(root, f"The submission form of {profile.title}, made by Dublint. {_INSTALLING}", lost)
    name = re.sub(r"[^a-z0-9]+", "-", profile.title.lower()).strip("-") or "metadata"
    rows, lists = _add(_add(root, "form-definitions"), "form", name=name), _add(root, "form-value-pairs")
    named: dict[_Pairs, str] = {}
    for box in form.boxes:
        if box.input.pairs and box.input.pairs not in named:
            named[box.input.pairs] = _add_pairs(lists, box, named)
        _add_field(_add(rows, "row"), box, named.get(box.input.pairs))
    return ExportedFile(_document(root, '<!DOCTYPE input-forms SYSTEM "submission-forms.dtd">'), lost)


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
        for box in self.boxes:
            if box.input.required and box.input.type != "qualdrop_value" and box.profile.spec(box.name).one_of:
                label = (box.profile.label(box.name),)
                self.remarks.append(Omission("The form demands it even where another field would do.", label))

    def _asks_type(self, condition: Condition) -> bool:
        """Whether the type alone decides the condition."""
        for part in _conditions_behind(self.profile, condition):
            if part.collection or part.stage or part.files is not None:
                return False
            if {*part.values, *part.has, *part.lacks} - {TYPE_FIELD}:
                return False
            if isinstance(part.values.get(TYPE_FIELD), Match) and not self._menu:
                return False
        return True

    def _named_types(self) -> list[str]:
        conditions = [context.when for context in self.profile.contexts.values()]
        conditions += [one for spec in all_specs(self.profile) for one in (spec.required_if, spec.only_if)]
        tests = [part.values.get(TYPE_FIELD) for c in conditions if c for part in _conditions_behind(self.profile, c)]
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
        if not (self.profile.spec(name) if merely_advised else spec).is_entered:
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
            return _Input("dropdown", required, spec.repeatable, _LANGUAGES, "")
        type = "series" if name == "dc.relation.ispartofseries" else _INPUT_TYPES.get(spec.kind, "onebox")
        return _Input(type, required, spec.repeatable, (), _regex(profile, name))

    def _boxes(self, name: str) -> Iterator[_Box]:
        label = (self.profile.label(name),)
        if not _is_dspace_name(name):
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
                unbound = either(quoted(term for term in terms if term not in bindable))
                text = f"A type with a comma can't be bound, so the form leaves it out for {unbound}."
                self.remarks.append(Omission(text, label))

    def expresses(self, context: str | None, profile: Profile, name: str, said: Sentence) -> bool:
        if context is not None and not any(context in self._contexts(term) for term in self._profiles):
            return False
        spec, inputs = profile.spec(name), [box.input for box in self.boxes if box.name == name]
        condition = {"required-if": spec.required_if, "only-if": spec.only_if}.get(said.topic)
        if condition:
            return self._binds(condition)
        if not spec.is_entered and said.topic != "use-instead":
            return spec.supplied or said.topic in ("obligation", "harvest-only")
        return {
            "obligation": said.rule == "missing-required"
            and said.severity == "error"
            and (not spec.one_of or bool(_qualifiers(profile, name))),
            "repeatable": not any(one.type == "qualdrop_value" for one in inputs),
            "use-instead": context is None or said.severity == "error",
            "kind": any(one.type == "date" or one.pairs == _LANGUAGES for one in inputs),
            "name-order": any(one.type == "name" for one in inputs),
            "terms": len(spec.terms) <= MAX_DROP_DOWN_TERMS,
            "pattern": bool(spec.terms or _pattern(profile, name)),
            "length": bool(spec.terms or (_regex(profile, name) and not _pattern(profile, name))),
        }.get(said.topic, False)


def _conditions_behind(profile: Profile, condition: Condition) -> list[Condition]:
    """The condition's parts, and those of every context that it refers to."""
    parts, seen = list(nested(condition)), set()
    for part in parts:
        for name in part.context:
            if name not in seen and (when := profile.contexts[name].when):
                seen.add(name)
                parts.extend(nested(when))
    return parts


def _of_type(term: str | None) -> Record:
    return Record({TYPE_FIELD: [Value(term or "\N{REPLACEMENT CHARACTER}")]})


def _qualifiers(profile: Profile, name: str) -> _Pairs:
    """Where any qualifier meets an element's obligation, one box offers them all."""
    if f"{name}.*" not in profile.spec(name).one_of or profile.spec(name).terms:
        return ()
    family = [one for one, spec in profile.fields.items() if element_of(one) == name and spec.is_entered]
    pairs = tuple((profile.label(one), _name_parts(profile.spelling(one))[2]) for one in family if _is_dspace_name(one))
    return pairs if len(pairs) > 1 else ()


def _is_offered_as_qualifier(box: _Box, boxes: Sequence[_Box]) -> bool:
    plain = box.input.repeatable and not (box.input.required or box.input.pairs or box.input.regex or box.types)
    return plain and any(one.input.type == "qualdrop_value" and one.name == element_of(box.name) for one in boxes)


def _pattern(profile: Profile, name: str) -> str:
    """A form refuses what fails, so only a pattern whose breach is an error goes into it."""
    pattern = profile.spec(name).pattern
    if pattern and regexes.is_portable(pattern) and severity_of(profile, "pattern", name) == "error":
        return regexes.exported(pattern)
    return ""


def _regex(profile: Profile, name: str) -> str:
    spec = profile.spec(name)
    limited = (spec.min_length or spec.max_length) and severity_of(profile, "length", name) == "error"
    return _pattern(profile, name) or (rf"[\s\S]{{{spec.min_length or 0},{spec.max_length or ''}}}" if limited else "")


def _add_pairs(lists: etree._Element, box: _Box, named: dict[_Pairs, str]) -> str:
    stem = LANGUAGE_MENU if box.input.pairs == _LANGUAGES else box.name.replace(".", "_")
    name = f"{stem}_{len(named) + 1}" if stem in named.values() else stem
    term = "_".join(filter(None, _name_parts(box.name)[1:]))
    pairs = _add(lists, "value-pairs", **{"value-pairs-name": name, "dc-term": term})
    for displayed, stored in box.input.pairs:
        pair = _add(pairs, "pair")
        _add(pair, "displayed-value", displayed)
        _add(pair, "stored-value", stored)
    return name


def _add_field(row: etree._Element, box: _Box, list_name: str | None) -> None:
    field, spec = _add(row, "field"), box.profile.spec(box.name)
    for tag, part in zip(("schema", "element", "qualifier"), _name_parts(box.profile.spelling(box.name)), strict=True):
        _add(field, f"dc-{tag}", part)
    _add(field, "repeatable", str(box.input.repeatable).lower())
    _add(field, "label", _as_html(spec.label))
    if box.types:
        _add(field, "type-bind", ",".join(box.types))
    _add(field, "input-type", box.input.type, **({"value-pairs-name": list_name} if list_name else {}))
    _add(field, "hint", _as_html(_hint(box, spec)))
    _add(field, "required", _as_html(f"{spec.label} is required.") if box.input.required else "")
    if box.input.regex:
        _add(field, "regex", box.input.regex)


def _hint(box: _Box, spec: FieldSpec) -> str:
    said = sentences.field_sentences(box.profile, box.name)
    shown = [one for one in said if one.topic in _IN_HINTS or not (spec.guidance or one.topic in _PLAIN_TO_SEE)]
    return " ".join(filter(None, (sentences.definition(box.profile, box.name), spec.guidance, sentences.joined(shown))))


def _as_html(text: str) -> str:
    """DSpace shows labels and hints as HTML."""
    return re.sub(r"&(?=#?\w+;)", "&amp;", text).replace("<", "&lt;")


def registry_entries(profile: Profile, _suffix: str) -> ExportedFile:
    """The entries that DSpace's metadata registry needs before it takes the profile's own fields."""
    described = dict.fromkeys(profile.fields, profile)
    for context in profile.contexts:
        inside = profile.within([context])
        described |= {name: inside for name in inside.fields if name not in described}
    every_field = {one.spelling(name): (one, name) for name, one in described.items()}
    own = {spelling: field for spelling, field in every_field.items() if _stock_spelling(*field) != spelling}
    remarks = [Omission(_NO_RULES)]
    if too_long := tuple(spelling for spelling in own if not _is_dspace_name(spelling)):
        remarks.append(Omission("DSpace has no names of four parts, so the registry leaves it out.", too_long))
    if recased := tuple(spelling for spelling, field in own.items() if _stock_spelling(*field)):
        text = "DSpace already has this name in other capitals, and takes them for two fields."
        remarks.append(Omission(text, recased))
    spellings = [spelling for spelling in own if spelling not in too_long]
    # The loader would overwrite the namespace of a schema that the site has, and no profile tells which it has.
    schemas = dict.fromkeys(schema for schema, _, _ in map(_name_parts, spellings) if schema not in _STOCK_SCHEMAS)
    first = f" {_SCHEMAS} {', '.join(schemas)}." if schemas else ""
    remarks += [Omission(first.strip())] if schemas else []
    root = etree.Element("dspace-dc-types")
    _comment(root, f"The fields of {profile.title} that a new DSpace lacks, made by Dublint.{first} {_LOADING}")
    _add(_add(root, "dspace-header"), "title", profile.title)
    for spelling in spellings:
        entry = _add(root, "dc-type")
        for tag, part in zip(("schema", "element", "qualifier"), _name_parts(spelling), strict=True):
            if part:
                _add(entry, tag, part)
        one, name = own[spelling]
        _add(entry, "scope_note", sentences.definition(one, name) or one.label(name))
    return ExportedFile(_document(root), remarks)


def _stock_spelling(profile: Profile, name: str) -> str | None:
    shared = profile.shared or profile
    in_stock = name in shared.fields and name.startswith(("dc.", "dcterms.")) and name not in _NOT_IN_STOCK
    return shared.spelling(name) if in_stock else None


def _is_dspace_name(name: str) -> bool:
    return name.count(".") <= 2


def _name_parts(name: str) -> tuple[str, str, str]:
    """The schema, the element and the qualifier, which may be empty."""
    schema, _, rest = name.partition(".")
    element, _, qualifier = rest.partition(".")
    return schema, element, qualifier


def _add(parent: etree._Element, tag: str, text: str | None = None, /, **attributes: str) -> etree._Element:
    element = etree.SubElement(parent, tag, attributes)
    element.text = None if text is None else legal(text)
    return element


def _comment(parent: etree._Element, introduction: str, omissions: Sequence[Omission] = ()) -> None:
    paragraphs = [introduction, *(["", "Not enforced here:"] if omissions else []), *(f"* {one}" for one in omissions)]
    text = "\n".join(textwrap.fill(one, 110, initial_indent=" " * 4, subsequent_indent=" " * 6) for one in paragraphs)
    parent.append(etree.Comment("\n" + re.sub("-(?=-)", "- ", legal(text)) + "\n  "))


def _document(root: etree._Element, doctype: str | None = None) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype)
