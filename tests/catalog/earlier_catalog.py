"""Makes the zips in `earlier/`: small catalogs and a half-done harvest, with what their Dublint showed of them.

Run it from the repository's root, with that Dublint's Python: python -m tests.catalog.earlier_catalog OUT.zip
version-1.zip was made by commit 94890a3, and version-2.zip by 00ee572.
"""

import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from typer.testing import CliRunner

from dublint.cli import build_app
from tests.oai.origin import Origin, Reply, on_next_page

RECORDS = 10
PAGE = """<about><structure xmlns="urn:dublint:structure:1"><page><dim xmlns="http://www.dspace.org/xmlns/dspace/dim">
<field mdschema="dc" element="title">Sheet  1</field><field mdschema="dc" element="subject"/></dim></page></structure>
</about>"""
SHEET = """id,dc.title,dc.contributor.author,dc.date.issued,dc.subject,dc.type,dc.identifier
a1,Mill towns  of the north,"Lind, Ada",March 2009,Mills || Housing,Thesis,PH-0412
a2,Canal locks,Ben Okoro,04/05/1962,Canals||||Locks,Report,PH-0413
a3,The weirs of Peña Blanca,"Núñez, Inés",1998-13,Weirs,Article,PH-0413
a4,,Canal Trust,2001,Canals,Report,
"""
FILES = {
    "books.csv": "dc.title,dc.type\nLock keeper's diary,Report\nToll book,Ledger\n",
    "private.csv": "dc.title,dc.contributor.authorEmail\nTides,zebedee@example.edu\nRivers,\n",
    "map.yaml": "dublint-mapping: 1\nsteps:\n  - {translate: dc.type, terms: {Report: Record}}\n"
    "  - {translate: dc.title, terms: {Chart 1: First chart}}\n",
    "letters.csv": "dc.title,filename\nA letter on tolls,letter.txt\n",
    "letter.txt": "Dear Sir",
}


def run(*arguments):
    result = CliRunner().invoke(build_app(), arguments, catch_exceptions=False)
    return result.stdout


def shown():
    """What the commands and OAI-PMH give of the catalog in ./catalog."""
    from dublint.catalog import Catalog

    try:
        from dublint.catalog.oai.provider import respond
    except ImportError:
        from dublint.oai.provider import respond

    asked = [f"show {number} --history" for number in range(1, RECORDS + 1)]
    asked += ["search", "search canal*", "search --severity error", "search --rule white-space"]
    asked += ["sources", "browse subject"]
    seen = {one: json.loads(run("catalog", *one.split(), "--catalog", "catalog", "--format", "json")) for one in asked}
    with Catalog("catalog", create=False) as catalog:
        seen["notices"] = [
            [notice.rule, notice.problem, notice.advice, notice.field, notice.value]
            for entry in catalog.entries()
            for record in (entry.record, *entry.pages, *(one.original for one in catalog.history(entry.number)))
            for notice in record.notices
        ]
        response = respond(catalog, [("verb", "ListIdentifiers"), ("metadataPrefix", "oai_dc")], "")
    return seen | {"headers": re.findall("<header.*?</header>", response.decode())}


def make():
    for name, text in {**FILES, "items.csv": SHEET}.items():
        Path(name).write_text(text, encoding="utf-8")
    origin = Origin(3)
    for step in ("add items.csv books.csv --mapping map.yaml", "deposit letters.csv --submitter Ada"):
        run("catalog", *step.split(), "--catalog", "catalog")
    Path("items.csv").write_text(SHEET.replace("Canal locks", "Canal locks and keepers"), encoding="utf-8")
    for step in ("add items.csv", "withdraw 4 --reason Untitled"):
        run("catalog", *step.split(), "--catalog", "catalog")
    run("catalog", "add", "private.csv", "--catalog", "private")
    origin.records["oai:quay:1"].about = PAGE
    run("harvest", origin.url, "--catalog", "catalog", "--source", "quay", "--mapping", "map.yaml")
    Path("shown.json").write_text(json.dumps(shown(), indent=1))
    origin.close()

    origin = Origin()
    origin.records["oai:quay:2"].title = "Chart 2</dc:title><dc:title>"  # an empty value gives a notice
    origin.meddle = on_next_page(Reply(status=502))
    run("harvest", origin.url, "-o", "out.jsonl", "--retries", "0")
    Path("address").write_text(origin.url)
    origin.close()


if __name__ == "__main__":
    out = Path(sys.argv[1]).resolve()
    os.environ["LOGNAME"] = "ada"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make()
        shutil.make_archive(str(out.with_suffix("")), "zip")
