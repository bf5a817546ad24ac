"""XML cut into tags and text, forgivingly. Joining the tokens gives back every character.

lxml reads sound documents. This slower reading serves where it can't: mending a damaged document, and changing one
value while the rest stays as it was typed.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from dublint.io.errors import NotXml, TruncatedDocument, UnreadableDocument
from dublint.io.limits import MAX_DEPTH, MAX_VALUE_BYTES
from dublint.model import DublintError

_LOCAL_NAME = r"[^\x00-@\[-^`{-\xbf][^\x00-,/:-@\[-^`{-\xb6]*+"  # letters, and all that lies beyond Latin-1's signs
_NAME = rf"{_LOCAL_NAME}(?::{_LOCAL_NAME})?"
_TOKEN = re.compile(
    rf"""(?P<text>[^<]+)
    |(?P<end></(?P<closes>{_NAME})\s*>)
    |(?P<html><(?i:br|hr|img)(?:\s[^<>]*+)?(?<!/)>(?!</(?i:br|hr|img)>))
    |(?P<start><(?P<opens>{_NAME})(?:\s+{_NAME}\s*=\s*(?:"[^"<]*+"|'[^'<]*+'))*+\s*/?>)
    |(?P<cdata><!\[CDATA\[.*?\]\]>)
    |(?P<aside><!--.*?-->|<\?[A-Za-z].*?\?>)
    |(?P<doctype><!(?i:DOCTYPE)(?:[^\[>]++|\[.*?\](?=\s*>))*+>)
    |(?P<unfinished><!\[CDATA\[|<!--|<\?[A-Za-z]|<!(?i:DOCTYPE))
    |(?P<stray><)""",
    re.VERBOSE | re.DOTALL,
)
# What a web server puts around a response when it reports a fault of its own.
HTML_TAGS = re.compile(
    r"(?i)a|b|body|br|div|font|h\d|head|hr|html|i|link|meta|p|pre|script|span|strong|t[dhr]|table|title"
)

TOO_DEEP = f"elements are nested more than {MAX_DEPTH} deep, which is past the limit."
TOO_LONG = f"a value is longer than the limit of {MAX_VALUE_BYTES // 1_000_000} MB."
_CUT_SHORT = "the file is cut short: it ends inside <{}>. Fetch or export it again."


class Token(NamedTuple):
    """A tag, or a run of text, exactly as the file has it."""

    # start, empty, end, text, cdata, aside (a comment or instruction) or doctype; stray is a < that opens no tag,
    # and junk is whatever lies outside the document's elements.
    kind: str
    text: str
    name: str
    line: int


def tokenize(texts: Iterable[str], name: str) -> Iterator[Token]:
    """Cut decoded text, which may hold several documents. Tags that don't pair up raise UnreadableDocument."""
    inside: list[Token] = []
    root: str | None = None
    declared, nested = False, 0
    token = Token("text", "", "", 1)
    for token in _scan(texts, name):
        kind = token.kind
        if kind == "doctype" and "<!ENTITY" in token.text:
            cause = "the file defines entities, which can expand without bound or read other files, so it is refused."
            raise DublintError.at(name, cause, token.line)
        if kind == "aside":
            declared = declared or token.text[:6].lower() == "<?xml "
        elif not inside and kind in ("start", "empty") and _opens_document(token, root, declared):
            root, declared = token.name, False
        elif not inside and kind != "doctype":
            # Tags that a web page might have open no document, but may be nested all the same.
            nested = nested + 1 if kind == "start" else nested * token.text.isspace()
            if nested > MAX_DEPTH:
                raise DublintError.at(name, TOO_DEEP, token.line)
            yield token._replace(kind="junk")
            continue
        if kind == "start":
            inside.append(token)
            if len(inside) > MAX_DEPTH:
                raise DublintError.at(name, TOO_DEEP, token.line)
        elif kind == "end" and (opened := inside.pop()).name != token.name:
            cause = f"<{opened.name}> from line {opened.line} is still open at </{token.name}>. Mend the tags there."
            raise UnreadableDocument.at(name, cause, token.line)
        elif kind == "unfinished":
            break
        yield token
    if inside:
        raise TruncatedDocument.at(name, _CUT_SHORT.format(inside[-1].name), token.line + token.text.count("\n"))
    if root and declared:
        raise TruncatedDocument.at(name, "the file is cut short at the start of a further document.", token.line)
    if root is None:
        raise NotXml.at(name, "this is not an XML document. It may be empty, or a web page with an error message.")


def _opens_document(token: Token, root: str | None, declared: bool) -> bool:
    if HTML_TAGS.fullmatch(token.name):
        return False
    return root in (None, token.name) or declared or "xmlns" in token.text


def _scan(texts: Iterable[str], name: str) -> Iterator[Token]:
    rest, line = "", 1
    for text in chain(texts, [None]):
        rest += text or ""
        # The last tag may be incomplete until more is read.
        end = len(rest) if text is None else max(rest.rfind("<"), 0)
        done = 0
        for match in _TOKEN.finditer(rest, 0, end):
            kind, found = match.lastgroup or "", match[0]
            if text is not None and (kind == "unfinished" or (kind == "html" and match.end() == end)):
                break
            if kind == "html":
                kind = "stray"
            elif kind == "start" and found[-2] == "/":
                kind = "empty"
            if kind == "unfinished" and "<!ENTITY" in rest[done:]:
                kind, found = "doctype", rest[done:]
            yield Token(kind, found, match["opens"] or match["closes"] or "", line)
            if kind == "unfinished":
                return
            line += found.count("\n")
            done = match.end()
        rest = rest[done:]
        if len(rest) > MAX_VALUE_BYTES:
            raise DublintError.at(name, TOO_LONG, line)
