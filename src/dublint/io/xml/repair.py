"""Damaged XML made well-formed, line for line, with a notice of each repair."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from html.entities import html5

from dublint.io.errors import TruncatedDocument
from dublint.io.limits import MAX_LISTED_REPAIRS
from dublint.io.xml.encoding import CHUNK, has_stray_bytes, read_stray_bytes, repair_notice
from dublint.io.xml.markup import ILLEGAL, USUAL_PREFIXES, uri
from dublint.io.xml.tokens import Token
from dublint.model import Message, Notice, Option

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
        self.masked = False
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
        self._report_unlisted()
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
                self._report(
                    STRAY_BYTES, token._replace(text=text), next(i for i, c in enumerate(text) if c != token.text[i])
                )
        if match := ILLEGAL.search(text):
            self._report(_CONTROL, token._replace(text=text), match.start())
            return ILLEGAL.sub(lambda found: self._mask(found[0]), text)
        return text

    def _mask(self, character: str) -> str:
        self.masked = True
        return chr(_MASKS.get(ord(character), 0xFFFD))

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
            text = ILLEGAL.sub(lambda illegal: self._mask(illegal[0]), text)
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

    def _report_unlisted(self) -> None:
        for (problem, _), count in self._counts.items():
            if count > MAX_LISTED_REPAIRS:
                advice = f"the same repair was made in {count - MAX_LISTED_REPAIRS:,} more places"
                self._notices.append(repair_notice((problem, advice), self._subject))
