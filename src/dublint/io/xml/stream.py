"""Parse an XML file of any size in flat memory, and copy it with some elements changed and every other byte kept."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, count, islice
from typing import IO, TypeVar

from lxml import etree

from dublint.io.errors import MAX_RECORD_BYTES, MAX_RECORD_TAGS, UnreadableDocument
from dublint.io.xml.elements import Element, written_name
from dublint.io.xml.encoding import CHUNK, FILE, Opener, decode, detect_encoding, error_handler, read_chunks
from dublint.io.xml.markup import escape
from dublint.io.xml.repair import CUT_SHORT, HTML_TAGS, ROOT, TOO_LONG, Token, XmlRepairer, tokenize
from dublint.model import DublintError

T = TypeVar("T")
# Given the root and whether it is finished, yields what is finished within it and removes that from the tree.
TakeFinished = Callable[[Element, bool], Iterator[T]]
_ORDINAL = "{dublint}ordinal"

# A start with nothing to mend and no document type, so that no entity can have been defined.
_PLAIN_START = re.compile(rb"(?:\xef\xbb\xbf)?(?>\s+|<\?.*?\?>|<!--.*?-->)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]", re.DOTALL)
_REST_OF_TAG = re.compile(rb"""(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_DECLARATION = re.compile(rb' xmlns:(?!xml)([A-Za-z]\w*)="https?://[\w./#-]+"')
_TOO_LARGE = (
    f"no record ends within {MAX_RECORD_BYTES // 1_000_000} MB or {MAX_RECORD_TAGS:,} tags, the limit for one record. "
    "The file may not hold Dublin Core at all."
)


class _NeedsRepair(Exception):
    pass


def _with_prefixes_on_root(head: bytes) -> bytes:
    """libxml2 keeps a little memory each time that a prefix comes into scope, and most records declare their own.
    It keeps none for a prefix that is in scope already."""
    if (
        len(head) < CHUNK // 2
        or not (start := _PLAIN_START.match(head))
        or not (tag := _REST_OF_TAG.match(head, start.end(1)))
    ):
        return head
    declarations = {match[1]: match[0] for match in _DECLARATION.finditer(head, tag.end())}
    wanted = b"".join(text for prefix, text in declarations.items() if b"xmlns:" + prefix not in tag[0])
    return head[: tag.start()] + wanted + head[tag.start() :]


class XmlStream:
    """One reading of one file. With `numbered`, each element carries its place among the file's start tags."""

    def __init__(
        self, opener: Opener, name: str, encoding: str | None = None, numbered: bool = False, subject: str = FILE
    ) -> None:
        self.name = name
        self.codec, guess = detect_encoding(opener, encoding, subject)
        self.notices = [guess] if guess else []
        self.may_have_cdata = True  # or comments or instructions, none of which show in the tree
        self.repairs = True  # False refuses a damaged document instead
        self._opener = opener
        self._numbered = numbered
        self.repairer = XmlRepairer(self.notices, self.codec, subject)

    def tokens(self) -> Iterator[Token]:
        """The file's text as tags and what lies between them, from its start."""
        return tokenize(decode(self._opener, self.name, self.codec), self.name)

    def whole(self) -> Element:
        """The root of a file that is no larger than one record."""
        (root,) = self.read(lambda root, finished: iter([root] if finished else []))
        return root[0] if root.tag == ROOT else root

    def read(self, take: TakeFinished[T]) -> Iterator[T]:
        """What `take` finds as the tree grows.

        A sound file goes straight to the parser. At the first fault the reading starts again, repairing as it goes, and
        passes over what was already given.
        """
        given = 0
        try:
            for found in self._parse_as_it_is(take):
                given += 1
                yield found
            return
        except (etree.XMLSyntaxError, UnicodeEncodeError, _NeedsRepair) as error:
            if not self.repairs:
                raise UnreadableDocument.at(self.name, "this is not well-formed XML.") from error
        try:
            yield from islice(self._parse(self.repairer.chunks(self.tokens()), ROOT, take), given, None)
        except etree.XMLSyntaxError as error:
            cause = re.sub(r",? line \d+.*", "", error.msg, flags=re.DOTALL).strip()
            if error.code == etree.ErrorTypes.ERR_NO_MEMORY or "XML_PARSE_HUGE" in cause:
                raise DublintError.at(self.name, TOO_LONG, error.lineno) from error
            raise UnreadableDocument.at(self.name, f"this is not well-formed XML ({cause}).", error.lineno) from error

    def _parse_as_it_is(self, take: TakeFinished[T]) -> Iterator[T]:
        if self.codec == "utf-8":
            chunks = read_chunks(self._opener)
        else:
            chunks = (text.encode() for text in decode(self._opener, self.name, self.codec))
        head = next(chunks, b"")
        self.may_have_cdata = len(head) >= CHUNK // 4 or b"<!" in head or head.count(b"<?") > 1
        start = _PLAIN_START.match(head)
        if not start or HTML_TAGS.fullmatch(start[1].decode()):
            raise _NeedsRepair
        return self._parse(chain([head], chunks), start[1].decode(), take)

    def _parse(self, chunks: Iterable[bytes], root_name: str, take: TakeFinished[T]) -> Iterator[T]:
        parser = etree.XMLPullParser(
            events=("start",),
            tag=None if self._numbered else f"{{*}}{root_name}",
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )
        ordinals = count(-1 if root_name == ROOT else 0)
        root = None
        size = tags = looked_at = 0
        for chunk in chunks:
            # Patching must see just the declarations that the file has.
            parser.feed(chunk if root is not None or self._numbered else _with_prefixes_on_root(chunk))
            for problem in parser.feed_error_log.filter_from_errors():
                # The parser carries on past an undeclared prefix, and would complain only at the end.
                raise etree.XMLSyntaxError(problem.message, problem.type, problem.line, problem.column)
            for _, element in parser.read_events():
                root = element if root is None else root
                if self._numbered:
                    element.set(_ORDINAL, str(next(ordinals)))
            if root is None:
                continue
            size, tags = size + len(chunk), tags + (chunk.count(b"<") if size else 0)
            full = size > MAX_RECORD_BYTES or tags > MAX_RECORD_TAGS
            # Looking at a huge record after every chunk would take quadratic time.
            if size >= 2 * looked_at or full or chunk.endswith(CUT_SHORT):
                looked_at = size
                for found in take(root, False):
                    size = tags = looked_at = 0
                    yield found
                if full and size:
                    raise DublintError.at(self.name, _TOO_LARGE)
        yield from take(parser.close(), True)


@dataclass
class ElementPatch:
    """What happens to one element. The lists hold the markup of new elements."""

    ordinal: int
    name: str
    text: str | None = None  # its new content
    remove: bool = False
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    inside: list[str] = field(default_factory=list)  # for an element that has no children yet

    @classmethod
    def of(cls, element: Element, remove: bool = False) -> "ElementPatch":
        """A patch for an element of a numbered stream."""
        return cls(int(element.attrib[_ORDINAL]), written_name(element), remove=remove)


def write_patched(stream: XmlStream, patches: Iterable[ElementPatch], out: IO[bytes]) -> None:
    """Copy the file to `out` with these patches, which are in the order of their elements."""
    errors = error_handler(stream.codec)
    # Where the encoding is in doubt, character references are right whatever it is.
    alphabet = "ascii" if stream.notices else stream.codec
    for text, is_new in _Patcher(stream, iter(patches)).copy():
        spelt = text.encode(alphabet, "xmlcharrefreplace").decode(alphabet) if is_new else text
        out.write(spelt.encode(stream.codec, errors))


class _Patcher:
    def __init__(self, stream: XmlStream, patches: Iterator[ElementPatch]) -> None:
        self._name = stream.name
        self._tokens = stream.tokens()
        self._patches = patches
        self._next = next(patches, None)
        self._ordinal = -1

    def copy(self) -> Iterator[tuple[str, bool]]:
        """Pieces of text, each with whether it is new, as far as the end tag of the element that is open."""
        gap = ""  # white space, held back in case the element after it is removed
        for token in self._tokens:
            if token.kind == "text" and token.text.isspace():
                gap += token.text
                continue
            if token.kind not in ("start", "empty"):
                yield gap + token.text, False
                if token.kind == "end":
                    return
            elif patch := self._patch_for(token):
                yield from self._apply(patch, token, gap)
            else:
                yield gap + token.text, False
                if token.kind == "start":
                    yield from self.copy()
            gap = ""

    def _patch_for(self, token: Token) -> ElementPatch | None:
        self._ordinal += 1
        patch = self._next
        if patch is None or patch.ordinal > self._ordinal:
            return None
        if patch.name != token.name:
            raise DublintError.at(self._name, "the file changed while it was being fixed. Try again.", token.line)
        self._next = next(self._patches, None)
        return patch

    def _apply(self, patch: ElementPatch, token: Token, gap: str) -> Iterator[tuple[str, bool]]:
        line_end = "\r\n" if "\r\n" in gap else "\n"
        indent = line_end + gap.rpartition("\n")[2] if "\n" in gap else ""
        yield gap.removesuffix(indent), False
        for new in patch.before:
            yield indent + new, True
        if patch.text is None and not patch.inside and not patch.remove:
            yield indent + token.text, False
            if token.kind == "start":
                yield from self.copy()
        else:
            if token.kind == "start":
                for _ in self.copy():
                    pass
            if not patch.remove:
                yield indent + (token.text[:-2].rstrip() + ">" if token.kind == "empty" else token.text), False
                yield escape(patch.text or "").replace("\n", line_end) + "".join(patch.inside), True
                yield f"</{token.name}>", False
        for new in patch.after:
            yield indent + new, True
