"""What DSpace's configuration files have in common."""

import re
import textwrap
from collections.abc import Sequence

from lxml import etree

from dublint.authoring.omissions import Omission
from dublint.formats.documents.carrying import legal


def is_dspace_name(name: str) -> bool:
    return name.count(".") <= 2


def name_parts(name: str) -> tuple[str, str, str]:
    """The schema, the element and the qualifier, which may be empty."""
    schema, _, rest = name.partition(".")
    element, _, qualifier = rest.partition(".")
    return schema, element, qualifier


def add(parent: etree._Element, tag: str, text: str | None = None, /, **attributes: str) -> etree._Element:
    element = etree.SubElement(parent, tag, attributes)
    element.text = None if text is None else legal(text)
    return element


def comment(parent: etree._Element, introduction: str, omissions: Sequence[Omission] = ()) -> None:
    paragraphs = [introduction, *(["", "Not enforced here:"] if omissions else []), *(f"* {one}" for one in omissions)]
    text = "\n".join(textwrap.fill(one, 110, initial_indent=" " * 4, subsequent_indent=" " * 6) for one in paragraphs)
    parent.append(etree.Comment("\n" + re.sub("-(?=-)", "- ", legal(text)) + "\n  "))


def document(root: etree._Element, doctype: str | None = None) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype)
