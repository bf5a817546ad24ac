"""Faults that only a reader can see. Readers report them as notices under these names."""

from dublint.rules.rule import Example, Rule, fails, passes

_OAI = (
    '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>\n'
    "<record><header><identifier>oai:example.org:1</identifier></header><metadata>\n"
    '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/">'
    '<title xmlns="http://purl.org/dc/elements/1.1/">{}</title></dc>\n'
    "</metadata></record>{}</ListRecords></OAI-PMH>\n"
)
_EXPORT = "Title\tCONTENTdm number\tCONTENTdm file name\n"

empty_value = Rule(
    "empty-value",
    "warning",
    "A cell has nothing between two separators, or after the last.\n\nCONTENTdm's closing semicolon passes.",
    (fails("dc.subject", "Boats||||Nets||", "Boats||Nets"), passes("dc.subject", "Boats||Nets")),
    safe_in="unpaired fields",
    aspect="tidying",
)
separator_spacing = Rule(
    "separator-spacing",
    "warning",
    "The values in a cell are not separated exactly as the field's `separator` says.",
    (
        fails("dc.subject", "Floods;Levees", "Floods||Levees", "separator: '; '"),
        passes("dc.subject", "Floods; Levees", "separator: '; '"),
    ),
    aspect="tidying",
)
stray_quote = Rule(
    "stray-quote",
    "warning",
    "A quotation mark seems to have swallowed whole rows into one cell.\n\n"
    "The file is legal CSV, so other programs lose those rows without a word.",
    (Example(True, text='id,dc.title\n1,"Old quay\n2,Ferry\n3,Disc 12"\n'),),
    shifts_cells=True,
)
surplus_cells = Rule(
    "surplus-cells",
    "error",
    "A row has more cells than the header.\n\nUsually a comma was left unquoted, and the later values have shifted.",
    (Example(True, text="dc.title,dc.creator\nMill towns,Lind, Ada\nFerry,Suharti\nQuay,Suharti\n"),),
    shifts_cells=True,
)
encoding_guess = Rule(
    "encoding-guess",
    "note",
    "A file is not UTF-8, and was read in the encoding that fits it best.\n\nSettle it with `--encoding`.",
    (Example(True, text="dc.title\nNúñez papers\n", encoding="cp1252"),),
)
uncertain_pages = Rule(
    "uncertain-pages",
    "note",
    "A CONTENTdm export does not show for certain which rows are the pages of which object.\n\n"
    "Give the objects' `.cpd` files with `--cpd` to settle it.",
    (Example(True, text=f"{_EXPORT}Quay\t0\t1.jp2\nFerry\t1\t2.jp2\nAlbum\t2\t3.cpd\n", file_name="export.txt"),),
)
skipped_content = Rule(
    "skipped-content",
    "note",
    "Part of a file holds no records and was passed over, such as rows above the header or a second sheet.",
    (Example(True, text="Spring batch,\ndc.title,dc.type\nQuay,Book\n"),),
)
read_repair = Rule(
    "read-repair",
    "warning",
    "A file is not well-formed XML, and could be read only after a repair.\n\nOther programs will refuse it.",
    (Example(True, text=_OAI.format("Rope & twine", ""), file_name="records.xml"),),
)
partial_harvest = Rule(
    "partial-harvest",
    "note",
    "A saved OAI-PMH response is one page of a longer list.",
    (Example(True, text=_OAI.format("Quay", "<resumptionToken>next</resumptionToken>"), file_name="records.xml"),),
)
unreadable_record = Rule(
    "unreadable-record",
    "error",
    "One record could not be read. The others were.",
    (Example(True, text='{"fields": {"dc.title": [{"value": "Quay"}]}}\n{"fields": \n', file_name="items.jsonl"),),
)
missing_file = Rule(
    "missing-file",
    "warning",
    "A record names a file that is not there.\n\n"
    "DSpace's import stops at such an item of a package. A sheet's files are looked for in `--files`, or else "
    "beside it. If none of them is there, they are taken to be elsewhere, and nothing is reported.",
    (Example(True, text="thesis.pdf\n", file_name="batch/item_1/contents"),),
    aspect="completeness",
)
second_header = Rule(
    "second-header",
    "warning",
    "A table has a second row of headings.\n\n"
    "Two tables were probably joined, so some rows are read under the wrong headings, or not at all.",
    (Example(True, text="Title,Creator,Subject\nQuay,Orr,Boats\nTitle,Subject,Creator\nWeir,Mills,Orr\n"),),
    shifts_cells=True,
)
wrong_namespace = Rule(
    "wrong-namespace",
    "warning",
    "A DCMI term is written in the namespace of the fifteen elements, as `dc:issued` for `dcterms:issued`.\n\n"
    "It is checked as the term that was meant. Other programs drop it, or refuse the record.",
    (
        Example(
            True,
            text='<dc xmlns="http://purl.org/dc/elements/1.1/"><title>Quay</title><issued>1990</issued></dc>\n',
            file_name="record.xml",
        ),
    ),
)
