"""Reading DSpace's forms: submission-forms.xml, or the input-forms.xml of releases up to 6."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from dublint.model import DublintError
from dublint.profile.schema import FIELD_NAME

MAX_FORMS_BYTES = 20_000_000

_FOR_FILES = "bitstream-metadata"
_PAGE = re.compile(r"[-_]?page[-_]?(?:one|two|three|four|five|\d+)", re.IGNORECASE)


@dataclass
class Box:
    """One input of a form."""

    name: str
    line: int | None
    label: str
    hint: str
    input: str
    required: bool
    repeatable: bool
    regex: str
    types: tuple[str, ...]
    list_name: str
    pairs: list[tuple[str, str]]  # displayed, stored
    closed_vocabulary: str


@dataclass
class Form:
    boxes: list[Box] = field(default_factory=list)
    collections: list[str] = field(default_factory=list)  # may include "default"


class FormFile:
    """The forms by name. Those that are the pages of one submission are joined."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.left_out: list[str] = []
        root = _parse(path)
        if root.tag != "input-forms":
            raise DublintError.at(
                path,
                f"this XML starts with <{etree.QName(root).localname}>, and DSpace's forms start with <input-forms>. "
                "Give submission-forms.xml or input-forms.xml.",
            )
        self._lists = {
            one.get("value-pairs-name", ""): [
                (_text(pair, "displayed-value"), _text(pair, "stored-value")) for pair in one
            ]
            for one in root.iter("value-pairs")
        }
        named = {one.get("name", "form"): one for one in root.iter("form") if one.get("name") != _FOR_FILES}
        steps, maps = self._processes(root, list(named))
        boxes = {name: list(self._boxes(form)) for name, form in named.items()}
        self.forms = {name: Form([box for page in pages for box in boxes[page]]) for name, pages in steps.items()}
        self.forms = {name: form for name, form in self.forms.items() if form.boxes}
        for entry in maps:
            form = self.forms.get(entry.get("form-name") or entry.get("submission-name") or "")
            if form and (handle := entry.get("collection-handle")):
                form.collections.append(handle)
        if not self.forms:
            raise DublintError.at(path, "it has no form with fields for an item.")

    def _processes(self, root: etree._Element, names: list[str]) -> tuple[dict[str, list[str]], list[etree._Element]]:
        """Each submission's forms, and the collections' choices. From release 7 they are in the file beside it."""
        if maps := list(root.iter("name-map")):
            return {name: [name] for name in names}, maps
        steps: dict[str, list[str]] = {}
        if (beside := self._path.with_name("item-submission.xml")).is_file():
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

    def _boxes(self, form: etree._Element) -> Iterator[Box]:
        for element in form.iter("field", "relation-field"):
            linked = element.find("linked-metadata-field")
            named = element if linked is None else linked
            parts = [_text(named, "dc-schema") or "dc", _text(named, "dc-element"), _text(named, "dc-qualifier")]
            name, label = ".".join(filter(None, parts)), _plain(_text(element, "label"))
            if not FIELD_NAME.fullmatch(name) or not parts[1]:
                why = "links to an entity, not to a field" if element.tag != "field" else "has no usable field name"
                self.left_out.append(f"Line {element.sourceline} ({label or name}): it {why}.")
                continue
            list_name = "".join(one.get("value-pairs-name", "") for one in named.iterchildren("input-type"))
            if list_name and list_name not in self._lists:
                self.left_out.append(f"Line {element.sourceline} ({name}): the file has no list “{list_name}”.")
            closed = [one for one in element.iterchildren("vocabulary") if one.get("closed") in ("true", "yes")]
            yield Box(
                name,
                element.sourceline,
                label,
                _plain(_text(element, "hint")),
                _text(named, "input-type").lower(),
                bool(_text(element, "required")),
                _text(element, "repeatable").lower() in ("true", "yes"),
                _text(element, "regex"),
                tuple(term for part in _text(element, "type-bind").split(",") if (term := " ".join(part.split()))),
                list_name,
                self._lists.get(list_name, []),
                (closed[0].text or "").strip() if closed else "",
            )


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
