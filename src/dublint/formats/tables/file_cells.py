"""File names in a cell, with their options as SAFBuilder writes them: a.pdf__bundle:TEXT."""

import re
from collections.abc import Iterable

from dublint.formats.tables.cells import PIPES
from dublint.formats.tables.headings import FILE_HEADING, bare
from dublint.model import AttachedFile

Options = tuple[tuple[str, str], ...]

# A name may hold two underscores too, so only a word and a colon after them make an option.
_OPTION = re.compile(r"__(?=[A-Za-z][A-Za-z-]*:)")


def heading_options(heading: str) -> Options:
    """The options that a column's heading gives to all of its files."""
    match = FILE_HEADING.fullmatch(bare(heading))
    if match and match["bundle"]:
        return _attached(f"__{match['bundle']}", ()).options
    return _attached(match["options"], ()).options if match and match["options"] else ()


def read_files(cell: str, shared: Options = ()) -> tuple[AttachedFile, ...]:
    return tuple(_attached(entry.strip(), shared) for entry in cell.split(PIPES) if entry.strip())


def write_files(files: Iterable[AttachedFile]) -> str:
    return PIPES.join(file.name + "".join(f"__{key}:{value}" for key, value in file.options) for file in files)


def _attached(entry: str, shared: Options) -> AttachedFile:
    name, *written = _OPTION.split(entry)
    own = [(key.lower(), value) for key, _, value in (option.partition(":") for option in written)]
    return AttachedFile(name, (*(option for option in shared if option[0] not in dict(own)), *own))
