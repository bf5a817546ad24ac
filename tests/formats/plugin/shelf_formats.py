"""Two invented formats, as a plug-in would add them: an XML schema like MODS, and one with a reader of its own."""

from dublint.formats import Format, Source
from dublint.formats.registry import XmlField, XmlSchema
from dublint.io import atomic_text
from dublint.model import Record, Value

NAMESPACE = "urn:example:shelf"
MARK = "%PDF-shelf list"  # which would be refused as a PDF, if the plug-in were not asked first


def _authors(book):
    return book.xpath("s:name[s:role = 'author']", namespaces={"s": NAMESPACE})


SHELF = Format(
    "shelf",
    "Shelf XML",
    schema=XmlSchema(
        NAMESPACE,
        record="book",
        id="recordInfo/number",
        fields=[
            XmlField("dc.title", "titleInfo", parts={"nonSort": "", "title": "", "subTitle": ": "}),
            XmlField("dc.title", "titleInfo/title"),
            XmlField("dc.creator", _authors, parts={"part[@type='family']": "", "part[@type='given']": ", "}),
            XmlField("dc.description", "name/note"),
            XmlField("dc.subject.lcsh", "subject[@authority='lcsh']/topic"),
            XmlField("dc.subject", "subject/topic"),
            XmlField("dc.date.issued", "originInfo/dateIssued"),
        ],
    ),
)


class ShelfList(Source):
    format = "shelf-list"

    def __iter__(self):
        for number, line in enumerate(self.path.read_text().splitlines()[1:], 1):
            yield Record({"dc.title": [Value(line)]}, source=self.name, number=number)


def write_list(records, out, options, lose):
    with atomic_text(out) as stream:
        stream.write(f"{MARK}\n")
        stream.writelines(f"{value.text}\n" for one in records for values in one.fields.values() for value in values)


SHELF_LIST = Format(
    ShelfList.format,
    "A list of titles",
    recognise=lambda file: file.text.startswith(MARK),
    reader=lambda file: ShelfList(file.path, file.name, file.profile, file.options),
    writer=write_list,
    suffix=".shelf",
)
