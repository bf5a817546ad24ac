"""CONTENTdm's .cpd files, each of which lists the pages of one compound object."""

from pathlib import Path
from typing import NamedTuple

from dublint.io.packages import SingleFile
from dublint.io.xml.elements import Element, child_text, line_of
from dublint.io.xml.stream import XmlStream
from dublint.model import DublintError


class Page(NamedTuple):
    """One page, as a .cpd file or an export lists it."""

    title: str
    file: str
    pointer: str  # the page's CONTENTdm number
    sections: tuple[str, ...]  # the titles of the chapters around it, the outermost first
    line: int | None


class CompoundObject(NamedTuple):
    """What a .cpd file says: the kind of object, and its pages in order."""

    kind: str
    pages: tuple[Page, ...]


def read_cpd(path: Path) -> CompoundObject:
    """Read a .cpd file. Raises DublintError if it is not one."""
    root = XmlStream(SingleFile(path, str(path)).opener(path.name), str(path)).whole()
    if root.tag != "cpd":
        raise DublintError.at(path, "this is not a CONTENTdm .cpd file: its XML does not start with <cpd>.")
    return CompoundObject(child_text(root, "type"), tuple(map(page_of, root.iter("page"))))


def page_of(page: Element) -> Page:
    """A <page> of a .cpd file or of an XML export."""
    sections = [child_text(node, "nodetitle") for node in page.iterancestors("node")]
    title, file, pointer = (child_text(page, name) for name in ("pagetitle", "pagefile", "pageptr"))
    return Page(title, file, pointer, tuple(filter(None, reversed(sections))), line_of(page))
