"""The names and text of elements."""

import re
from typing import TypeAlias

from lxml import etree

from dublint.io.xml.markup import XML_SPACE

Element: TypeAlias = etree._Element

_COUNT_INSIDE = etree.XPath("count(.//*)")
_LAST_EXACT_LINE = 65535
_RUN_END = re.compile(r"[^\t\n -%'-;=?-~]")
_PADDING = " \t\n"
_INDENTED_BREAK = re.compile(r"[ \t]*\n(?:[ \t]*\n)*([ \t]*)")
_SHORTEST_WRAPPED_LINE = 60
_HTML_BREAKS = frozenset(("blockquote", "br", "div", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "li", "p", "td", "th"))


def tag_of(element: Element) -> str:
    """The tag, typed as text: comments and instructions are never parsed."""
    return element.tag  # type: ignore[return-value]


def local_name(element: Element) -> str:
    """The name without its namespace."""
    return tag_of(element).rpartition("}")[2]


def namespace_of(element: Element) -> str:
    """The address of the element's namespace, or nothing."""
    return tag_of(element).rpartition("}")[0][1:]


def written_name(element: Element) -> str:
    """The name as the file has it, with its prefix."""
    return f"{element.prefix}:{local_name(element)}" if element.prefix else local_name(element)


def line_of(element: Element) -> int | None:
    """The element's line. Far into a file, the parser knows only where the text after the tag ended."""
    line = element.sourceline
    if line is None or line < _LAST_EXACT_LINE:
        return line
    after = element.text or ("" if len(element) else element.tail) or ""
    end = after.rfind("\n") + 1
    return line - after.count("\n", 0, match.start() if (match := _RUN_END.search(after, 0, end)) else end)


def count_inside(element: Element) -> int:
    """How many elements it holds, at any depth."""
    return int(_COUNT_INSIDE(element)) if len(element) else 0


def child_text(parent: Element, name: str) -> str:
    """The trimmed text of the first child of this name, in any namespace."""
    return (parent.findtext(f"{{*}}{name}") or "").strip()


def text_of(element: Element) -> str:
    """All the text inside, without the white space that only lays the XML out. Empty if it is all white space."""
    text = _without_tags(element) if len(element) else element.text or ""
    if not looks_laid_out(text) or element.get(XML_SPACE) == "preserve":
        return text
    if not text.strip(_PADDING + "\r"):
        return ""
    start, end = len(text) - len(text.lstrip(_PADDING)), len(text.rstrip(_PADDING))
    text = text[start if "\n" in text[:start] else 0 : end if "\n" in text[end:] else None]
    return _unwrapped(text, element) if "\n " in text or "\n\t" in text else text


def _without_tags(element: Element) -> str:
    """Where HTML would start a new line, a space keeps the words apart."""
    parts: list[str] = []
    is_break = False
    for event, node in etree.iterwalk(element, ("start", "end")):
        is_break = is_break or local_name(node).lower() in _HTML_BREAKS
        if text := node.text if event == "start" else node is not element and node.tail:
            touches = is_break and parts and not parts[-1][-1].isspace() and not text[0].isspace()
            parts.append(f" {text}" if touches else text)
            is_break = False
    return "".join(parts)


def looks_laid_out(text: str) -> bool:
    """Whether `text_of` might take some of a value's own white space for layout."""
    if "\n" not in text:
        return text.isspace()
    first, *others = text.split("\n")
    return (
        not first.strip(_PADDING) or not others[-1] or text.isspace() or any(line[:1] in (" ", "\t") for line in others)
    )


def _unwrapped(text: str, element: Element) -> str:
    """Undoes an editor's wrapping, which indents every further line at least as far as the element itself."""
    previous, parent = element.getprevious(), element.getparent()
    before = (previous.tail if previous is not None else parent.text if parent is not None else None) or ""
    indent = len(before.rpartition("\n")[2]) if "\n" in before and before.isspace() else 0
    if not indent or "\r" in text or any(len(match[1]) < indent for match in _INDENTED_BREAK.finditer(text)):
        return text
    parts, start = [], 0
    for match in _INDENTED_BREAK.finditer(text):
        line, breaks = text[start : match.start()], match[0].count("\n")
        next_word = text[match.end() : match.end() + _SHORTEST_WRAPPED_LINE].split(" ")[0].split("\n")[0]
        # After a short line, the break is the author's own.
        wrapped = breaks == 1 and indent + len(line) + len(next_word) >= _SHORTEST_WRAPPED_LINE
        parts += [line, " " if wrapped else "\n" * breaks]
        start = match.end()
    return "".join([*parts, text[start:]])
