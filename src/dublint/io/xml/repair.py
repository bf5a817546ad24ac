"""Cut XML into tags and text, forgivingly, and make a damaged document well-formed, line for line.

lxml reads sound documents. This slower reading serves where it can't: repairing, and changing one value while the rest
stays as it was typed. Joining the tokens gives back every character.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from html.entities import html5
from itertools import chain
from typing import NamedTuple

from dublint.io.errors import (
    MAX_DEPTH,
    MAX_LISTED_REPAIRS,
    MAX_VALUE_BYTES,
    NotXml,
    TruncatedDocument,
    UnreadableDocument,
)
from dublint.io.xml.encoding import CHUNK, has_stray_bytes, read_stray_bytes, repair_notice
from dublint.io.xml.markup import ILLEGAL, USUAL_PREFIXES, uri
from dublint.model import DublintError, Message, Notice, Option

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
_ENDS_INSIDE = "the file is cut short: it ends inside <{}>. Fetch or export it again."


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
        raise TruncatedDocument.at(name, _ENDS_INSIDE.format(inside[-1].name), token.line + token.text.count("\n"))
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


ROOT = "dublint-documents"  # encloses the whole file, which may hold several documents
CUT_SHORT = b"<cut-short/>"  # only a later sibling shows that the last whole record is finished

# The parser refuses these characters, so they pass through it as Unicode's noncharacters and are then put back.
_MASKS = {code: 0xFDD0 + code for code in range(0x20) if chr(code) not in "\t\n\r"} | {0xFFFE: 0x1FFFE, 0xFFFF: 0x1FFFF}
UNMASK = {mask: code for code, mask in _MASKS.items()}
_REFERENCES = re.compile(r"(?:&#(?:\d{1,8}|x[\da-fA-F]{1,8});)+|&(?!(?:amp|lt|gt|quot|apos);)(?:([A-Za-z]\w{1,30});)?")
_PREFIXES = re.compile(r"""(?:^<|\s)([\w.-]+):([\w.-]+)|"[^"]*"|'[^']*'""")
_UNKNOWN = "{urn:dublint:undeclared}"

_SKIPPED = "it was skipped, but other programs will refuse the file until it is removed"
# Each repair's problem, to follow the words for the document, and its advice.
_BEFORE = ("has text or blank lines before its XML", _SKIPPED)
_AFTER = ("has text after its XML", _SKIPPED)
_JOINED = ("holds several XML documents in a row", "all were read, but other programs will refuse it")
_CONTROL = ("has a character that XML forbids", "other programs will refuse the file until it is removed")
_AMPERSAND = ("has a bare ampersand", "it was read as “&”, which XML writes &amp;")
_ENTITY = ("has an HTML entity that XML does not know", "it was read as its character. Type that instead")
_BRACKET = ("has an angle bracket that is no part of a tag", "it was read as text. XML writes &lt; and &gt;")
_HALVES = ("writes one character as two halves", "they were joined. Type the character instead")
_PREFIX = ("uses a namespace prefix that it does not declare", "it was read in its usual sense. Declare it")
STRAY_BYTES = (
    "has bytes that do not fit its encoding",
    Message("they were read as Windows-1252. If the letters look wrong, name the encoding with ", Option("encoding")),
)


class XmlRepairer:
    """Repairs one file, once, and adds a notice of each repair to `notices`."""

    def __init__(self, notices: list[Notice], codec: str, subject: str) -> None:
        self.masked = False  # whether what it has given so far holds stand-ins for forbidden characters
        self._notices = notices
        self._codec = codec
        self._subject = subject
        self._counts: Counter[tuple[str, str]] = Counter()
        self._prefixes = {"xml", "xmlns"}
        self._documents = 0
        self._depth = 0
        self._junk: Token | None = None

    def chunks(self, tokens: Iterable[Token]) -> Iterator[bytes]:
        """Well-formed UTF-8. A file that is cut short gives all that it has before TruncatedDocument is raised."""
        parts, size = [f"<{ROOT}>"], 0
        try:
            for token in tokens:
                parts.append(self._mend(token))
                size += len(token.text)
                if size >= CHUNK:
                    yield "".join(parts).encode()
                    parts, size = [], 0
        except TruncatedDocument:
            yield "".join(parts).encode() + CUT_SHORT
            raise
        self._report_junk()
        for (problem, _), count in self._counts.items():
            if count > MAX_LISTED_REPAIRS:
                advice = f"the same repair was made in {count - MAX_LISTED_REPAIRS:,} more places"
                self._notices.append(repair_notice((problem, advice), self._subject))
        yield "".join([*parts, f"</{ROOT}>"]).encode()

    def _mend(self, token: Token) -> str:
        kind = token.kind
        if kind == "end":
            self._depth -= 1
            return token.text
        if kind in ("junk", "aside", "doctype"):
            self._pass_over(token)
            return "\n" * token.text.count("\n") if not self._depth else "<!--" + "\n" * token.text.count("\n") + "-->"
        text = self._legal(token)
        if kind == "cdata":
            return text
        if "&" in text:
            text = _REFERENCES.sub(lambda match: self._reference(match, token), text)
        if kind in ("start", "empty"):
            return self._opened(token, text)
        if kind == "stray" or "]]>" in text:
            self._report(_BRACKET, token, 0)
            return text.replace("<", "&lt;").replace(">", "&gt;")
        return text

    def _pass_over(self, token: Token) -> None:
        if token.kind == "junk":
            kept = self._junk or token._replace(text="")
            self._junk = kept._replace(text=(kept.text + token.text.lstrip("\ufeff"))[:500])
        elif token.text.startswith("<?xml ") and not self._documents and self._junk and self._junk.text.isspace():
            self._report(_BEFORE, self._junk._replace(text=""), 0)

    def _report_junk(self) -> None:
        if self._junk and (text := self._junk.text.strip(" \t\r\n\x00\x1a")):
            self._report(_AFTER if self._documents else _BEFORE, self._junk, self._junk.text.find(text))
        self._junk = None

    def _opened(self, token: Token, text: str) -> str:
        if not self._depth:
            self._report_junk()
            self._documents += 1
            if self._documents == 2:
                self._report(_JOINED, token, 0)
        self._depth += token.kind == "start"
        if ":" not in text:
            return text
        names = [(prefix, local) for prefix, local in _PREFIXES.findall(text) if prefix]
        self._prefixes.update(local for prefix, local in names if prefix == "xmlns")
        undeclared = sorted({prefix for prefix, _ in names} - self._prefixes)
        if undeclared and not self._counts[_PREFIX]:
            self._report(_PREFIX, token, 0)
        declarations = "".join(f' xmlns:{one}="{uri(USUAL_PREFIXES.get(one, _UNKNOWN))}"' for one in undeclared)
        return text.replace(token.name, token.name + declarations, 1)

    def _legal(self, token: Token) -> str:
        text = token.text
        if not ILLEGAL.search(text):
            return text
        if has_stray_bytes(text):
            text = read_stray_bytes(text)
            # Windows-1252 itself has five unused bytes, which Latin-1 takes for control characters.
            if self._codec != "cp1252" and not self._counts[STRAY_BYTES]:
                first = next(at for at, character in enumerate(text) if character != token.text[at])
                self._report(STRAY_BYTES, token._replace(text=text), first)
        if match := ILLEGAL.search(text):
            self._report(_CONTROL, token._replace(text=text), match.start())
            return ILLEGAL.sub(self._mask, text)
        return text

    def _mask(self, illegal: re.Match[str]) -> str:
        self.masked = True
        return chr(_MASKS.get(ord(illegal[0]), 0xFFFD))

    def _reference(self, match: re.Match[str], token: Token) -> str:
        found = match[0]
        if found.startswith("&#"):
            numbers = [int(one[1:], 16) if one[0] == "x" else int(one) for one in found[2:-1].split(";&#")]
            text = "".join(chr(number if number < 0x110000 else 0xD800) for number in numbers)
            if not ILLEGAL.search(text):
                return found
            # Some Java programs write a rare character as the two numbers of its surrogate pair.
            text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
            self._report(_CONTROL if ILLEGAL.search(text) else _HALVES, token, match.start())
            text = ILLEGAL.sub(self._mask, text)
        elif match[1] and found[1:] in html5:
            self._report(_ENTITY, token, match.start())
            text = html5[found[1:]]
        else:
            self._report(_AMPERSAND, token, match.start())
            return f"&amp;{found[1:]}"
        return "".join(f"&#{ord(character)};" for character in text)

    def _report(self, repair: tuple[str, str], token: Token, at: int) -> None:
        self._counts[repair] += 1
        if self._counts[repair] <= MAX_LISTED_REPAIRS:
            before = token.text[max(at - 30, 0) : at].rpartition("\n")[2]
            excerpt = read_stray_bytes(before + token.text[at : at + 80]).encode(errors="replace").decode()
            line = token.line + token.text.count("\n", 0, at)
            self._notices.append(repair_notice(repair, self._subject, excerpt.strip(" \t\r\n") or None, line))
