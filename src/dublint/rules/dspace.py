"""What DSpace's batch importer would refuse, or silently damage."""

from dublint.model import Record, Trait
from dublint.rules.rule import Example, FieldContext, Problem, Rule, ValueCheck, fails, passes, value_rule

ENTITY_TYPE = "dspace.entity.type"

_NEW_ROW = {"id": "+", "collection": "12345/1"}
# The entity types of DSpace and DSpace-CRIS that are no works. A site's own types are taken for works.
_ENTITIES = frozenset(
    {"person", "orgunit", "project", "funding", "journal", "journalvolume", "journalissue", "equipment", "event"}
)


@value_rule(
    "double-colon",
    "warning",
    fails("dc.title", "Using std::map", beside=_NEW_ROW),
    passes("dc.contributor.author", "Vale, Ina::a17::600", beside=_NEW_ROW),
    passes("dc.title", "Using std::map"),
    conclusive=False,
)
def double_colon(field: FieldContext) -> ValueCheck | None:
    """In a DSpace batch file, a plain value holds `::`. The importer drops everything from there on."""
    if Trait.DSPACE_BATCH not in field.traits:
        return None
    problem = f"{field.label} holds ::, where DSpace's importer will cut it short"
    found = Problem(problem, "leave this cell out of the batch, or import a new item as a package (saf)")
    # Looking for one character is many times quicker than looking for two.
    return lambda text: found if ":" in text and "::" in text else None


missing_collection = Rule(
    "missing-collection",
    "error",
    "A new row of a DSpace batch file names no collection.\n\nThe importer stops at such a row, partway through.",
    (
        Example(True, text="id,collection,dc.title\n+,,Mill towns\n"),
        Example(False, text="id,collection,dc.title\n+,12345/1,Mill towns\n"),
    ),
    aspect="completeness",
)


def is_entity(record: Record) -> bool:
    """Whether the record stands for a person, a body or the like, which has no title, date or author."""
    return ENTITY_TYPE in record.fields and (record.first(ENTITY_TYPE) or "").lower() in _ENTITIES


def lacks_collection(record: Record) -> Problem | None:
    """The problem, if the record is a new row of a DSpace batch file and names no collection."""
    if not record.collections and record.id == "+" and Trait.DSPACE_BATCH in record.traits:
        return Problem("A new item has no collection", "enter its collection's handle, or DSpace's import will fail")
    return None


dspace_header = Rule(
    "dspace-header",
    "warning",
    "A heading of a DSpace batch file would be refused or misread.\n\n"
    "The importer rejects `[*]`, repeated headings, and any heading that is no field's name, such as `filename`. "
    "It minds capitals and stray spaces.",
    (Example(True, text="id,dc.title,dc.title[*]\n7,Mill ledger,\n"),),
)
dspace_row = Rule(
    "dspace-row",
    "warning",
    "Rows of a DSpace batch file would be refused or damaged.\n\n"
    "An id or action is not valid, a collection is no Handle, a `rowName` is not found, a row is blank, or the "
    "text is not UTF-8, which is all that the importer reads.",
    (Example(True, text="id,collection,action,dc.title\n+,12345/1,withdraw,Mill ledger\n"),),
)
dspace_version = Rule(
    "dspace-version",
    "note",
    "A DSpace batch file meets a limit that only some versions of DSpace have.\n\n"
    "Version 7 and later refuse numeric ids. From 7.6.7, 8.4 and 9.3 an import takes 1,000 rows at most, and from "
    "7.6.4, 8.2 and 9.0 an export stops at 500 items without a word. A site can change both numbers.",
    (Example(True, text="id,dc.title\n7,Mill ledger\n"),),
)
dspace_package = Rule(
    "dspace-package",
    "warning",
    "A Simple Archive Format package is written in a way that DSpace's importer misreads or refuses.\n\n"
    "It loses text in a CDATA section or after a comment. It trips on files with no `contents`, on stray spaces "
    "in lists and folder names, and on a zip whose items are not where it looks.",
    (
        Example(
            True,
            text='<dublin_core><dcvalue element="title"><![CDATA[Tides]]></dcvalue></dublin_core>',
            file_name="batch/item_1/dublin_core.xml",
        ),
    ),
)
byte_order_mark = Rule(
    "byte-order-mark",
    "warning",
    "A DSpace batch file starts with a byte-order mark.\n\n"
    "Excel's “CSV UTF-8” adds one. DSpace reads it as part of the `id` heading, and the import fails.",
    (Example(True, text="id,dc.title\n7,Mill ledger\n", encoding="utf-8-sig"),),
)
