"""A profile from DSpace's submission forms, so that batch files meet the rules that the web form has."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from dublint.authoring import expressions
from dublint.authoring.draft import ProfileDraft, Settings
from dublint.authoring.dspace.form_file import Box, Form, FormFile
from dublint.authoring.dspace.to_forms import LANGUAGE_MENU, TYPE_FIELD
from dublint.authoring.imported import Fields, changes, chosen, differences, pattern_fault
from dublint.authoring.sentences import every
from dublint.profile import load_profile

_LENGTH = re.compile(r"\[\\s\\S\]\{(\d{1,9}),(\d{0,9})\}")
_MENUS = ("dropdown", "list")

Types = tuple[str, ...]  # empty for every type


def from_forms(path: Path, form: str | None = None) -> ProfileDraft:
    file = FormFile(path)
    main = chosen(form, file.forms, path, "form") if form else _usual(file.forms)
    fields, by_type = _read(file.forms[main], file.left_out)
    others = {name: one for name, one in file.forms.items() if name != main}
    contexts = dict(_type_contexts(by_type, "", {"not": {"context": list(others)}} if others else {}))
    for name, other in others.items():
        own, own_by_type = _read(other, file.left_out)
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
    settings = {
        "title": f"DSpace form {main}",
        "platform": "dspace",
        "rules": {"date-format": "error"},
        "fields": fields,
    }
    return ProfileDraft(
        introduction, settings | ({"contexts": contexts} if contexts else {}), list(dict.fromkeys(file.left_out))
    )


def _usual(forms: dict[str, Form]) -> str:
    return max(forms, key=lambda name: ("default" in forms[name].collections, name == "traditional"))


def _type_contexts(by_type: dict[Types, Fields], prefix: str, also: Settings) -> Iterator[tuple[str, Settings]]:
    taken: set[str] = set()
    for types, fields in by_type.items():
        stem = prefix + ("-".join(re.findall(r"\w+", " ".join(types[:2]).lower())) or "type")
        name = f"{stem}-{len(taken) + 1}" if stem in taken or stem in also.get("not", {}).get("context", ()) else stem
        taken.add(name)
        yield name, {"title": every(list(types)), "when": {TYPE_FIELD: list(types), **also}, "fields": fields}


def _read(form: Form, left_out: list[str]) -> tuple[Fields, dict[Types, Fields]]:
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


def _settings(box: Box, left_out: list[str]) -> Iterator[tuple[str, Settings]]:
    """The fields that a box feeds. With a menu of qualifiers there are several, and any of them will do."""
    settings: Settings = {key: text for key, text in (("label", box.label), ("guidance", box.hint)) if text}
    settings |= {"obligation": "required"} if box.required else {}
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


def _by_input(box: Box) -> Settings:
    if box.list_name == LANGUAGE_MENU:
        return {"kind": "dspace-language"}
    if box.input in _MENUS:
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


def _regex(box: Box, left_out: list[str]) -> Settings:
    if not box.regex:
        return {}
    if limits := _LENGTH.fullmatch(box.regex):
        counts = zip(("min-length", "max-length"), limits.groups(), strict=True)
        return {key: int(count) for key, count in counts if int(count or 0)}
    pattern = expressions.read(box.regex, anchored=True)
    if fault := pattern_fault(pattern):
        left_out.append(f"Line {box.line} ({box.name}): its regex {box.regex} is left out, because {fault}.")
    return {} if fault else {"pattern": pattern}


def _pooled(first: Settings, second: Settings) -> Settings:
    """Two boxes that feed one field. A value may come from either, so only what both ask holds for it."""
    either: Sequence[str] = ("label", "guidance", "obligation", "one-of")
    pooled = {
        key: value for key, value in (second | first).items() if key in either or first.get(key) == second.get(key)
    }
    if "terms" in first and "terms" in second:
        pooled["terms"] = list(dict.fromkeys([*first["terms"], *second["terms"]]))
    pooled.pop("repeatable", None)
    return pooled
