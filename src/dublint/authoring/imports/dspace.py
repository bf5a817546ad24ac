"""A profile from DSpace's forms, so that batch files meet the rules that the web form has.

It reads submission-forms.xml, or the input-forms.xml of releases up to 6.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from dublint.authoring import regexes
from dublint.authoring.draft import ProfileDraft, Settings, nonempty
from dublint.authoring.exports.dspace import LANGUAGE_MENU, TYPE_FIELD
from dublint.authoring.imports.base import Fields, changes, chosen, differences, imported, pattern_fault
from dublint.model import DublintError
from dublint.profile import load_profile
from dublint.profile.conditions import every
from dublint.profile.schema import FIELD_NAME

MAX_FORMS_BYTES = 20_000_000

_FOR_FILES = "bitstream-metadata"
_PAGE = re.compile(r"[-_]?page[-_]?(?:one|two|three|four|five|\d+)", re.IGNORECASE)

_LENGTH = re.compile(r"\[\\s\\S\]\{(\d{1,9}),(\d{0,9})\}")
_MENU_INPUTS = ("dropdown", "list")

Types = tuple[str, ...]  # empty for every type
_Menus = dict[str, list[tuple[str, str]]]  # the file's lists, as pairs of a displayed and a stored value


class _Box:
    """One input of a form."""

    def __init__(self, element: etree._Element, menus: _Menus) -> None:
        linked = element.find("linked-metadata-field")
        named = element if linked is None else linked
        parts = [_text(named, "dc-schema") or "dc", _text(named, "dc-element"), _text(named, "dc-qualifier")]
        self.name, self.line = ".".join(filter(None, parts)), element.sourceline
        self.has_field = bool(parts[1] and FIELD_NAME.fullmatch(self.name))
        self.label, self.hint = _plain(_text(element, "label")), _plain(_text(element, "hint"))
        self.input = _text(named, "input-type").lower()
        self.required = bool(_text(element, "required"))
        self.repeatable = _text(element, "repeatable").lower() in ("true", "yes")
        self.regex = _text(element, "regex")
        self.types = tuple(term for part in _text(element, "type-bind").split(",") if (term := " ".join(part.split())))
        self.list_name = "".join(one.get("value-pairs-name", "") for one in named.iterchildren("input-type"))
        self.pairs = menus.get(self.list_name, [])
        closed = [one for one in element.iterchildren("vocabulary") if one.get("closed") in ("true", "yes")]
        self.closed_vocabulary = (closed[0].text or "").strip() if closed else ""


class _Form(NamedTuple):
    boxes: list[_Box]
    collections: list[str]  # may include "default"


def _forms(path: Path, left_out: list[str]) -> dict[str, _Form]:
    """The file's forms by name. Those that are the pages of one submission are joined."""
    root = _parse(path)
    if root.tag != "input-forms":
        cause = f"this XML starts with <{etree.QName(root).localname}>, and DSpace's forms start with <input-forms>."
        raise DublintError.at(path, f"{cause} Give submission-forms.xml or input-forms.xml.")
    menus = {
        pairs.get("value-pairs-name", ""): [(_text(p, "displayed-value"), _text(p, "stored-value")) for p in pairs]
        for pairs in root.iter("value-pairs")
    }
    named = {one.get("name", "form"): one for one in root.iter("form") if one.get("name") != _FOR_FILES}
    steps, maps = _submissions(path, root, list(named))
    boxes = {name: list(_boxes(form, menus, left_out)) for name, form in named.items()}
    joined = {name: [box for page in pages for box in boxes[page]] for name, pages in steps.items()}
    forms = {name: _Form(own, []) for name, own in joined.items() if own}
    for entry in maps:
        form = forms.get(entry.get("form-name") or entry.get("submission-name") or "")
        if form and (handle := entry.get("collection-handle")):
            form.collections.append(handle)
    if not forms:
        raise DublintError.at(path, "it has no form with fields for an item.")
    return forms


def _submissions(
    path: Path, root: etree._Element, names: list[str]
) -> tuple[dict[str, list[str]], list[etree._Element]]:
    """Each submission's forms, and the collections' choices. From release 7 they are in the file beside it."""
    if maps := list(root.iter("name-map")):
        return {name: [name] for name in names}, maps
    steps: dict[str, list[str]] = {}
    if (beside := path.with_name("item-submission.xml")).is_file():
        submissions = _parse(beside)
        maps = list(submissions.iter("name-map"))
        for process in submissions.iter("submission-process"):
            if pages := [step.get("id", "") for step in process.iter("step") if step.get("id") in names]:
                steps[process.get("name", "")] = pages
    used = {page for pages in steps.values() for page in pages}
    unused: dict[str, list[str]] = {}
    for name in names:
        if name not in used:
            unused.setdefault(_PAGE.sub("", name) or name, []).append(name)
    return steps | {name: pages for name, pages in unused.items() if name not in steps}, maps


def _boxes(form: etree._Element, menus: _Menus, left_out: list[str]) -> Iterator[_Box]:
    for element in form.iter("field", "relation-field"):
        box = _Box(element, menus)
        if not box.has_field:
            why = "links to an entity, not to a field" if element.tag != "field" else "has no usable field name"
            left_out.append(f"Line {box.line} ({box.label or box.name}): it {why}.")
            continue
        if box.list_name and box.list_name not in menus:
            left_out.append(f"Line {box.line} ({box.name}): the file has no list “{box.list_name}”.")
        yield box


def _parse(path: Path) -> etree._Element:
    if path.stat().st_size > MAX_FORMS_BYTES:
        raise DublintError.at(path, f"is larger than {MAX_FORMS_BYTES // 1_000_000} MB, the limit for a forms file.")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    content = path.read_bytes()
    try:
        root = etree.fromstring(content if b"\0" in content[:4] else content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+.*", "", error.msg, flags=re.DOTALL).strip()
        raise DublintError.at(path, f"this is not well-formed XML ({cause}).", error.lineno) from None
    for entity in root.iter(etree.Entity):
        cause = f"it includes {entity.text} from elsewhere. Put it in place first: xmllint --noent does that."
        raise DublintError.at(path, cause, entity.sourceline)
    return root


def _text(parent: etree._Element, tag: str) -> str:
    found = parent.find(tag)
    return "" if found is None else "".join(map(str, found.itertext())).strip()


def _plain(markup: str) -> str:
    """DSpace shows labels and hints as HTML."""
    return " ".join(html.unescape(re.sub(r"</?[A-Za-z][^<>]*>", " ", markup)).split())


def from_forms(path: Path, form: str | None = None) -> ProfileDraft:
    """Draft a profile from the default form, or the named one. Other forms and bound types become contexts."""
    left_out: list[str] = []
    forms = _forms(path, left_out)
    usual = max(forms, key=lambda name: ("default" in forms[name].collections, name == "traditional"))
    main = chosen(form, forms, path, "form") if form else usual
    fields, by_type = _read(forms[main], left_out)
    others = {name: one for name, one in forms.items() if name != main}
    contexts = dict(_type_contexts(by_type, "", {"not": {"context": list(others)}} if others else {}))
    for name, other in others.items():
        own, own_by_type = _read(other, left_out)
        collections = [handle for handle in other.collections if handle != "default"]
        contexts[name] = {"title": f"Items of the form {name}"}
        contexts[name] |= {"when": {"collection": collections}} if collections else {}
        contexts[name] |= {"fields": differences(fields, own)}
        contexts |= _type_contexts(own_by_type, f"{name}-", {"context": name})
    # A context's condition is decided in order, so the forms come before the types that must stay out of them.
    contexts = {name: contexts[name] for name in (*others, *contexts)}
    introduction = f"Imported from the form “{main}” in {path.name}."
    if others:
        introduction += " Each other form is a context, which applies to its collections or with --context."
    heading = {"title": f"DSpace form {main}", "platform": "dspace"}
    return imported(introduction, heading, fields, contexts, left_out)


def _type_contexts(by_type: dict[Types, Fields], prefix: str, also: Settings) -> Iterator[tuple[str, Settings]]:
    taken: set[str] = set()
    for types, fields in by_type.items():
        stem = prefix + ("-".join(re.findall(r"\w+", " ".join(types[:2]).lower())) or "type")
        name = f"{stem}-{len(taken) + 1}" if stem in taken or stem in also.get("not", {}).get("context", ()) else stem
        taken.add(name)
        yield name, {"title": every(types), "when": {TYPE_FIELD: list(types), **also}, "fields": fields}


def _read(form: _Form, left_out: list[str]) -> tuple[Fields, dict[Types, Fields]]:
    """The form's fields, and how they differ for some types."""
    spellings: dict[str, str] = {}
    variants: dict[str, dict[Types, Settings]] = {}
    for box in form.boxes:
        for name, settings in _settings(box, left_out):
            by_types = variants.setdefault(spellings.setdefault(name.lower(), name), {})
            by_types[box.types] = _pooled(by_types[box.types], settings) if box.types in by_types else settings
    menu = {term for one in variants.get(TYPE_FIELD, {}).values() for term in one.get("terms", ()) if "," not in term}
    fields: Fields = {}
    by_type: dict[Types, Fields] = {}
    for name, by_types in variants.items():
        types = list(dict.fromkeys(term for terms in by_types for term in terms))
        usual = by_types[min(by_types, key=lambda terms: (bool(terms), "obligation" in by_types[terms], -len(terms)))]
        if () not in by_types and not (menu and menu <= set(types)):
            usual = {key: value for key, value in usual.items() if key not in ("obligation", "one-of")}
            fields[name] = usual | {"only-if": {TYPE_FIELD: types}}
        else:
            fields[name] = usual
        for terms, settings in by_types.items():
            if changed := changes(usual, settings):
                by_type.setdefault(terms, {})[name] = changed
    return fields, by_type


def _settings(box: _Box, left_out: list[str]) -> Iterator[tuple[str, Settings]]:
    """The fields that a box feeds. With a menu of qualifiers there are several, and any of them will do."""
    settings = nonempty({"label": box.label, "guidance": box.hint, "obligation": box.required and "required"})
    rules: Settings = ({} if box.repeatable else {"repeatable": False}) | _regex(box, left_out)
    if box.closed_vocabulary:
        left_out.append(f"Line {box.line} ({box.name}): give the vocabulary “{box.closed_vocabulary}” as a terms-file.")
    if box.input != "qualdrop_value":
        yield box.name, settings | rules | _by_input(box)
        return
    family = {
        f"{box.name}.{stored}".rstrip("."): shown for shown, stored in box.pairs if re.fullmatch(r"[\w-]*", stored)
    }
    if box.required:
        yield box.name, settings | {"one-of": [f"{box.name}.*"]} | (rules if box.name in family else {})
    for name, shown in family.items():
        if not (box.required and name == box.name):
            is_known = name.lower() in load_profile().fields
            yield name, ({} if is_known or not shown else {"label": shown}) | rules


def _by_input(box: _Box) -> Settings:
    if box.list_name == LANGUAGE_MENU:
        return {"kind": "dspace-language"}
    if box.input in _MENU_INPUTS:
        terms = list(dict.fromkeys(" ".join(stored.split()) for _, stored in box.pairs if stored))
        # The menu is the whole rule: a site's own language codes need not be ISO's.
        checked = load_profile().spec(box.name.lower()).kind not in ("text", "prose", "subject", "organization")
        return ({"terms": terms} | ({"kind": "text"} if checked else {})) if terms else {}
    kinds: dict[str, Settings] = {
        "date": {"kind": "date", "date-form": "w3cdtf"},
        "name": {"kind": "name", "rules": {"name-order": "warning"}},
        "textarea": {"kind": "prose"},
    }
    return kinds.get(box.input, {})


def _regex(box: _Box, left_out: list[str]) -> Settings:
    if not box.regex:
        return {}
    if limits := _LENGTH.fullmatch(box.regex):
        counts = zip(("min-length", "max-length"), limits.groups(), strict=True)
        return {key: int(count) for key, count in counts if int(count or 0)}
    pattern = regexes.imported(box.regex, anchored=True)
    if fault := pattern_fault(pattern):
        left_out.append(f"Line {box.line} ({box.name}): its regex {box.regex} is left out, because {fault}.")
    return {} if fault else {"pattern": pattern}


def _pooled(first: Settings, second: Settings) -> Settings:
    """Two boxes that feed one field. A value may come from either, so only what both ask holds for it."""
    from_either = ("label", "guidance", "obligation", "one-of")
    both = second | first
    pooled = {key: both[key] for key in both if key in from_either or first.get(key) == second.get(key)}
    if "terms" in first and "terms" in second:
        pooled["terms"] = list(dict.fromkeys([*first["terms"], *second["terms"]]))
    pooled.pop("repeatable", None)
    return pooled
