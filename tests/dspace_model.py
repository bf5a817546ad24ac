"""A small model of DSpace's batch importer, written from its known behaviour and sharing no code with Dublint."""

import csv
import io
import re
from copy import deepcopy
from typing import NamedTuple

JAVA_SPACE = "".join(map(chr, range(33)))
NOT_EXPORTED = ("dc.date.accessioned", "dc.date.available", "dc.date.updated", "dc.description.provenance")
SPECIAL = ("id", "collection", "action", "rowName")


class Refused(Exception):
    pass


class Stored(NamedTuple):
    text: str
    key: str | None = None

    @property
    def is_virtual(self):
        return (self.key or "").startswith("virtual::")

    def spelt(self):
        return f"{self.text}::{self.key}::600" if self.key else self.text


def key_of(heading):
    name, tagged, lang = heading.partition("[")
    return name, lang.removesuffix("]") if tagged else None


def heading_of(key):
    return key[0] if key[1] is None else f"{key[0]}[{key[1]}]"


class Repository:
    """`items` holds, by id, the values of each field and language. `controlled` are the fields with authority keys."""

    def __init__(self, items, controlled=()):
        self.items, self.controlled = deepcopy(items), controlled
        self.collections = dict.fromkeys(items, ("99999/1",))
        self.withdrawn = set()

    @classmethod
    def from_export(cls, rows):
        """The repository that made this export. It has no authority control, so `::` is part of a value."""
        header, *rows = rows
        items = {}
        for row in rows:
            cells = {key_of(heading): cell for heading, cell in zip(header, row, strict=True) if heading not in SPECIAL}
            items[row[0]] = {key: [Stored(text) for text in cell.split("||") if text] for key, cell in cells.items()}
        return cls(items)

    def export(self):
        keys = {key for item in self.items.values() for key in item if item[key] and key[0] not in NOT_EXPORTED}
        keys = sorted(keys, key=heading_of)
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerow(["id", "collection", *map(heading_of, keys)])
        for id, item in self.items.items():
            cells = ("||".join(value.spelt() for value in item.get(key, ())) for key in keys)
            writer.writerow([id, "||".join(self.collections[id]), *cells])
        return text.getvalue()

    def state(self):
        return {id: {key: values for key, values in item.items() if values} for id, item in self.items.items()}

    def load(self, path):
        """Import a batch file. Gives the ids of the new items."""
        text = re.sub(r"\r\n?", "\n", path.read_bytes().decode("utf-8"))
        header, *rows = csv.reader(io.StringIO(text, newline=""))
        self._check_header(header)
        names, made = {}, []
        for row in rows:
            if not row or len(row) > len(header):
                raise Refused("a blank line or surplus cells")
            cells = {
                heading: [one for one in cell.split("||") if one] for heading, cell in zip(header, row, strict=False)
            }
            id = f"new {len(self.items) + 1}" if row[0] == "+" else row[0]
            if row[0] == "+":
                self.items[id] = {}
                made.append(id)
            names |= dict.fromkeys(cells.get("rowName", ()), id)
            self._housekeeping(id, cells, is_new=row[0] == "+")
            self._update(self.items[id], {one: cells[one] for one in sorted(cells) if one not in SPECIAL}, names)
        return made

    @staticmethod
    def _check_header(header):
        if header[0] != "id" or len(set(header)) < len(header):
            raise Refused("no id first, or a repeated heading")
        for heading in header:
            if "[*]" in heading or heading.startswith("ORCID:") or ("." not in heading and heading not in SPECIAL):
                raise Refused(heading)

    def _housekeeping(self, id, cells, is_new):
        if id not in self.items:
            raise Refused(f"unknown item {id}")
        if "collection" in cells or is_new:
            handles = tuple(cells.get("collection", ()))
            if not handles or not all(re.fullmatch(r"[\d.]+/\w+", handle) for handle in handles):
                raise Refused(f"the collection of {id}")
            self.collections[id] = handles
        for action in cells.get("action", ()):
            if is_new or action not in ("withdraw", "reinstate"):
                raise Refused(action)
            (self.withdrawn.add if action == "withdraw" else self.withdrawn.discard)(id)

    def _update(self, item, cells, names):
        has_changed = False
        for heading, texts in cells.items():
            key = key_of(heading)
            sent = [self._value(key[0], text, names) for text in texts]
            held = item.get(key, [])
            has_changed |= self._compared(key[0], sent) != self._compared(key[0], held)
            if has_changed:
                stored = (one._replace(text=_as_stored(one.text)) for one in sent)
                # A virtual value lives in the linked item, so clearing the field does not remove it.
                item[key] = [one for one in held if one.is_virtual] + [one for one in stored if one.text]

    def _value(self, field, text, names):
        if field.startswith("relation.") and text.startswith("rowName:"):
            if text.removeprefix("rowName:") not in names:
                raise Refused(text)
            return Stored(names[text.removeprefix("rowName:")])
        if field in self.controlled and (keyed := re.fullmatch(r"(.*?)::(.*)::\d+", text, re.S)):
            return Stored(keyed[1], None if keyed[2].startswith("virtual::") else keyed[2])
        return Stored(text if field in self.controlled else text.partition("::")[0])

    def _compared(self, field, values):
        texts = (one.spelt() if field in self.controlled else one.text for one in values)
        return {text.replace("\r\n", "").replace("\n", "").strip(JAVA_SPACE) for text in texts} - {""}


def _as_stored(text):
    return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\x7f]", " ", text.strip(JAVA_SPACE))
