"""A CONTENTdm export that was made without its row of field names."""

import re

from dublint.formats.contentdm.conventions import FILE_NAME, NUMBER
from dublint.io.tables.grid import Row
from dublint.model import Notice

_DAY = r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}"
# The export's own columns. Some exports lack the reference URL, and most the archival file.
_HEADINGS = (
    "OCLC number", "Date created", "Date modified", "Reference URL", NUMBER, FILE_NAME, "Archival file",
    "CONTENTdm file path",
)  # fmt: skip
_CLOSING = re.compile(
    rf"\t(\d*)\t({_DAY})\t({_DAY})(?:\t(https?://\S+))?\t(\d+)"
    r"\t([^\t]+)(?:\t([^\t]*))?\t(/[\w-]+/(?:image|supp)/[^\t]+)$"
)
_NOTICE = Notice(
    "skipped-content",
    "This CONTENTdm export has no row of field names, so only its first column, taken for the title, is known",
    "export it again with “Return field names in first record” ticked, or type the names above the first row",
)


def implied_header(first: Row) -> Row | None:
    """Row 0, for a table whose first row ends as an export's records do. The other columns go by their letters."""
    match = _CLOSING.search("\t".join(first.cells[-len(_HEADINGS) - 1 :]))
    if not match:
        return None
    closing = [heading for heading, cell in zip(_HEADINGS, match.groups(), strict=True) if cell is not None]
    return Row(0, ["Title", *[""] * (len(first.cells) - len(closing) - 1), *closing], (_NOTICE,))
