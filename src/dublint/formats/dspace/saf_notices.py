"""What DSpace's importer would misread or refuse in the way that a package is written."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile

from dublint.io.xml.elements import Element
from dublint.io.xml.repair import Token
from dublint.io.xml.stream import XmlStream
from dublint.model import Notice

METADATA_START = "metadata_"
NO_CONTENTS = "no-contents"  # the code of a notice
_RULE = "dspace-package"
_MAC_FOLDER = "__MACOSX/"


def lost_text_notices(stream: XmlStream, root: Element) -> Iterator[Notice]:
    """Text that the importer would lose, since it reads only the plain text with which a value starts."""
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


def folder_notices(name: str, files: Sequence[str], main_file: str, own_files: Sequence[str]) -> Iterator[Notice]:
    """Faults in the names of an item's folder and files. `own_files` are neither metadata nor lists."""
    if " " in name:
        problem = "An item's folder has a space in its name, so DSpace can't resume, replace or undo the import"
        yield Notice(_RULE, problem, "rename the folder", value=name)
    if not main_file.islower():
        problem = "The metadata file's name has capitals, and DSpace looks only for dublin_core.xml"
        yield Notice(_RULE, problem, "rename the file", value=main_file)
    if own_files and "contents" not in files:
        problem = "An item has files but no contents file, and DSpace's import stops there"
        advice = "list the files, one a line, in a file named contents"
        yield Notice(_RULE, problem, advice, value=own_files[0], code=NO_CONTENTS)
    for file in own_files:
        if file.startswith(METADATA_START):
            problem = f"DSpace takes every file whose name starts with {METADATA_START} for metadata, and stops at it"
            yield Notice(_RULE, problem, "rename the file, or remove it", value=file)


def list_notices(lists: Mapping[str, Sequence[str]]) -> Iterator[Notice]:
    """Faults in the lines of `contents` and `collections`, which the importer takes exactly as they are."""
    for name, lines in lists.items():
        for line in lines:
            entry = line.partition("\t")[0]
            if entry.startswith("\ufeff"):
                problem = f"The {name} file starts with a byte-order mark, so DSpace misreads its first line"
                yield Notice(_RULE, problem, "save it as UTF-8 without one")
            elif not line.strip() and name == "collections":
                yield Notice(_RULE, "The collections file has a blank line, so DSpace skips the item", "delete it")
                break
            elif entry.strip() not in (entry, "") and not entry.lstrip().startswith("-r "):
                problem = f"A name in the {name} file has spaces around it, so DSpace will not find it"
                yield Notice(_RULE, problem, "remove the spaces", value=entry)


def zip_notices(members: Iterable[str], item_folder: str) -> Iterator[Notice]:
    """The importer looks for items in the top folder of the first file that lies two folders deep, or else at the top
    of the zip. `members` are the zip's files in its own order, and `item_folder` is where an item really is."""
    top, has_mac_folder = "", False
    for member in members:
        has_mac_folder |= member.startswith(_MAC_FOLDER)
        if member.count("/") >= 2:
            top = member[: member.index("/") + 1]
            break
    if top == _MAC_FOLDER or (has_mac_folder and not top):
        problem = "The zip has a __MACOSX folder, in which DSpace will look for items"
        yield Notice(_RULE, problem, "convert the package to saf again, which leaves that folder out")
    elif not item_folder.startswith(top) or item_folder.count("/") != top.count("/") + 1:
        place = f"in {top}" if top else "at the top of the zip"
        advice = f"it looks for their folders {place}. Convert the package to saf again"
        yield Notice(_RULE, "DSpace will not find the items where this zip has them", advice)
