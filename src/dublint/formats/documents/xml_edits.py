"""Turn a record's edit into patches of its elements."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

from dublint.formats.documents.schema import SchemaReader
from dublint.formats.source import divided
from dublint.io.xml.elements import Element, tag_of, text_of
from dublint.io.xml.markup import ILLEGAL, RDF
from dublint.io.xml.stream import ElementPatch
from dublint.model import Edit, Loss, Record, Value

_FORBIDDEN = "XML can't hold a control character, so the field is left as it was"
_NO_ELEMENT = "This kind of XML has no element for the field, so the value is not added or moved"
_ELSEWHERE = "The value is in another file of the item. Fix the item's folder to change it"
_IN_PARTS = "The value is in several elements, and the change does not divide among them, so it is left as it was"
_NOT_PLAIN = "The value is not the plain text of an element, so the field is left as it was"


class _Unwritable(Exception):
    """Its arguments are the reason and the value."""


@dataclasses.dataclass
class EditPlan:
    """The patches that make one record's edit.

    `elements` are the record's, by slot. A new field goes into the first of the `payloads` that can hold it.
    """

    record: Record
    reader: SchemaReader
    elements: Sequence[Element]
    payloads: Sequence[Element]
    patches: dict[Element, ElementPatch] = dataclasses.field(default_factory=dict)

    def make(self, edit: Edit) -> list[Loss]:
        """Fill `patches`. A field that can't be changed stays as it was, with a loss, as do those it traded with."""
        fields, losses = dict(edit.fields), []
        for field, values in self.record.fields.items():
            if field not in fields and any(value.slot in edit.tidy for value in values):
                fields[field] = values
        while True:
            self.patches.clear()
            try:
                for field, values in fields.items():
                    self._change(field, values, edit.tidy)
            except _Unwritable as refused:
                reason, value = refused.args
                losses.append(Loss.of(self.record, "dropped", reason, field, value.text))
                for entangled in self._entangled(field, fields):
                    del fields[entangled]
            else:
                break
        self._remove_empty(edit.tidy)
        for element in list(self.patches) if self.reader.removes_empty_parents else ():
            for parent in element.iterancestors():
                is_emptied = all(child in self.patches and self.patches[child].remove for child in parent)
                if parent in self.payloads or not is_emptied or (parent.text or "").strip():
                    break
                self._patch(parent).remove = True
        return losses

    def _entangled(self, refused: str, fields: dict[str, list[Value]]) -> set[str]:
        """Half of a move would lose the value or double it. A moved value may also have been reworded."""
        counts = {field: len(values) - len(self.record.fields.get(field, ())) for field, values in fields.items()}
        texts = {field: {value.text for value in values} for field, values in fields.items()}
        moved = {field: texts[field] ^ {value.text for value in self.record.fields.get(field, ())} for field in fields}
        return {refused} | {
            field for field in fields if moved[field] & moved[refused] or counts[field] * counts[refused] < 0
        }

    def _change(self, field: str, values: list[Value], tidy: frozenset[int]) -> None:
        old: dict[int, list[Value]] = defaultdict(list)
        for value in self.record.fields.get(field, ()):
            old[value.slot or 0].append(value)
        forbidden = {character for value in self.record.texts(field) for character in ILLEGAL.findall(value)}
        for value in values:
            if not forbidden.issuperset(ILLEGAL.findall(value.text.strip())):
                raise _Unwritable(_FORBIDDEN, value)
        if not old:
            self._add_field(field, values)
            return
        new: dict[int, list[Value]] = defaultdict(list)
        slot = min(old)
        for value in values:
            slot = max(slot, value.slot) if value.slot in old else slot
            new[slot].append(value)
        for slot, before in old.items():
            if _said(new[slot]) != _said(before) or slot in tidy:
                self._replace(field, slot, before[0], new[slot], slot in tidy)

    def _replace(self, field: str, slot: int, old: Value, values: list[Value], tidy: bool) -> None:
        if slot >= len(self.elements):
            raise _Unwritable(_ELSEWHERE, old)
        element = self.elements[slot]
        if syntax := self.reader.list_syntax(self.record.traits, field):
            old = old._replace(text=text_of(element) or old.text)
            values = [old._replace(text=syntax.write(values, old.text, tidy))] if values else []
        alike = [value for value in values if _tags(value) == _tags(old)]
        kept = min(alike, key=lambda value: (value.text != old.text, value.slot != slot), default=None)
        if old.more_slots and values:
            self._set_parts(slot, old, kept)
        elif kept is None or kept.text != old.text:
            self._set(slot, old, kept)
        position = len(values) if kept is None else values.index(kept)
        payload = self.payloads[0]
        first, last = (self.reader.anchor(payload, one) for one in (element, self.reader.extent(payload, element)[-1]))
        self._patch(first).before += [self._spell(field, value, element) for value in values[:position]]
        self._patch(last).after += [self._spell(field, value, element) for value in values[position + 1 :]]

    def _set_parts(self, slot: int, old: Value, kept: Value | None) -> None:
        pieces = self.record.parts[slot]
        if not kept or slot in self.record.locked or not (texts := divided(pieces, kept.text)):
            raise _Unwritable(_IN_PARTS, old)
        for part, before, text in zip((slot, *old.more_slots), pieces[::2], texts, strict=True):
            if text != before:
                self._patch(self.elements[part]).text = text

    def _set(self, slot: int, old: Value, kept: Value | None) -> None:
        element = self.elements[slot]
        is_plain = not len(element) and (element.text or "").strip()
        if not slot or (not is_plain if kept else self._is_label(element)):
            raise _Unwritable(_NOT_PLAIN, old)
        if kept is not None or self.reader.keeps_empty_elements:
            self._patch(element).text = kept.text if kept else ""
        else:
            self._remove(element)

    def _add_field(self, field: str, values: list[Value]) -> None:
        if values and (syntax := self.reader.list_syntax(self.record.traits, field)):
            values = [Value(syntax.write(values))]
        payload = self._payload_of(field)
        if values and (vacancy := self.reader.vacancy(payload, field)) is not None:
            self._patch(vacancy).text = values[0].text
            self._patch(vacancy).after += [self._spell(field, value, vacancy) for value in values[1:]]
            return
        written = [self._spell(field, value, None) for value in values]
        holder = self.reader.holder(payload)
        if len(holder):
            self._patch(holder[-1]).after += written
        else:
            self._patch(holder).inside += written

    def _spell(self, field: str, value: Value, neighbour: Element | None) -> str:
        payload = self._payload_of(field)
        if neighbour is not None and (neighbour is payload or self._is_label(neighbour)):
            raise _Unwritable(_NOT_PLAIN, value)
        if (written := self.reader.spell(payload, field, value, neighbour)) is None:
            raise _Unwritable(_NO_ELEMENT, value)
        return written

    def _payload_of(self, field: str) -> Element:
        able = (one for one in self.payloads if self.reader.spell(one, field, Value(""), None))
        return next(able, self.payloads[0])

    def _is_label(self, element: Element) -> bool:
        """The name of an RDF node, which the node can't do without and has only once."""
        parent = element.getparent()
        if parent is None or element.tag == f"{RDF}li":
            return False
        outer = parent.getparent()
        return tag_of(element).startswith(RDF) or (outer is not None and self.reader.is_value(outer))

    def _remove_empty(self, tidy: frozenset[int]) -> None:
        in_use = {value.slot for values in self.record.fields.values() for value in values}
        for notice in self.record.notices:
            if notice.tidy and notice.slot in tidy - in_use and notice.slot and notice.slot < len(self.elements):
                if self.reader.keeps_empty_elements:
                    self._patch(self.elements[notice.slot]).text = ""
                elif not len(self.elements[notice.slot]):
                    self._remove(self.elements[notice.slot])

    def _remove(self, element: Element) -> None:
        for one in self.reader.extent(self.payloads[0], element):
            self._patch(one).remove = True

    def _patch(self, element: Element) -> ElementPatch:
        return self.patches.get(element) or self.patches.setdefault(element, ElementPatch.of(element))


def _said(values: list[Value]) -> list[tuple[object, ...]]:
    """The values without where they were found."""
    return [(value.text, *_tags(value)) for value in values]


def _tags(value: Value) -> tuple[object, ...]:
    return value.lang, value.authority, value.confidence
