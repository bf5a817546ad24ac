"""What DSpace's importer would misread or refuse in the way that a package's item is written."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from dublint.formats.documents.xml.elements import Element
from dublint.formats.documents.xml.stream import XmlStream
from dublint.formats.documents.xml.tokens import Token
from dublint.model import Notice

_RULE = "dspace-package"


def lost_text_notices(stream: XmlStream, root: Element) -> Iterator[Notice]:
    """The importer reads only the plain text with which a value starts."""
    if not stream.may_have_cdata and not any(map(len, root)):
        return
    tokens = stream.tokens()
    for start in tokens:
        if start.kind == "start" and start.name == "dcvalue":
            inside = list(takewhile(lambda token: token.name != "dcvalue", tokens))
            cut = next((at for at, token in enumerate(inside) if token.kind not in ("text", "stray")), len(inside))
            if lost := "".join(map(_text, inside[cut:])).strip():
                problem = "DSpace would lose text that is in a CDATA section, or after a tag or comment in a value"
                advice = "write it as plain text, or convert the package to saf again"
                yield Notice(_RULE, problem, advice, value=lost.encode(errors="replace").decode(), line=start.line)


def _text(token: Token) -> str:
    if token.kind == "cdata":
        return token.text.removeprefix("<![CDATA[").removesuffix("]]>")
    return token.text if token.kind == "text" else ""


def folder_notices(unlisted: Sequence[str], collections: Sequence[str]) -> Iterator[Notice]:
    """`unlisted` are the files of an item that has no contents file, and `collections` that file's lines."""
    if unlisted:
        problem = "An item has files but no contents file, and DSpace's import stops there"
        yield Notice(_RULE, problem, "list the files, one a line, in a file named contents", value=unlisted[0])
    if "" in collections:
        yield Notice(_RULE, "The collections file has a blank line, and DSpace's import stops there", "delete it")
