"""For each limit that is a refusal, something that goes past it. Each gives a status and what the user is told."""

import gzip
import io
import sqlite3
import tarfile
import time
import zipfile
from collections import Counter
from contextlib import closing
from itertools import count
from pathlib import Path

from tests.hard_input.capped import command
from tests.oai.origin import Origin, Reply
from tests.web.conftest import running

MB = 1_000_000
_ODS = {"t": "table", "x": "text"}
SHEET = "dc.title,dc.type\nWeirs,Text\nLocks,Text\nQuays,Text\n"
DC = '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:d="http://purl.org/dc/elements/1.1/">{}</dc>'


def run(line, files=()):
    for name, content in {"items.csv": SHEET, **dict(files)}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return command(line)


def checked(content):
    return run("check input -j 1", {"input": content})


def profiled(text, files=()):
    return run("check items.csv -p local.yaml", {"local.yaml": text, **dict(files)})


def with_pattern(pattern, title="Weirs"):
    return profiled(f"fields:\n  dc.title:\n    pattern: '{pattern}'", {"items.csv": f"dc.title\n{title}"})


def zipped(members, declared=None):
    """`declared` is the size that the last member claims to have."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        archive.filelist[-1].file_size = declared or archive.filelist[-1].file_size
    return packed.getvalue()


def workbook(rows="", declared=None):
    run("convert items.csv -o items.xlsx")
    with zipfile.ZipFile("items.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = parts.pop(name := "xl/worksheets/sheet1.xml").decode().replace("</sheetData>", f"{rows}</sheetData>")
    return checked(zipped(parts | {name: sheet}, declared))


def sheet_of_spaces():
    """An ods file of a few kilobytes whose one cell would take gigabytes."""
    spaces = '<x:s x:c="32767"/>' * 100_000
    names = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in _ODS.items())
    table = f'<t:table t:name="A"><t:table-row><t:table-cell><x:p>{spaces}</x:p></t:table-cell></t:table-row></t:table>'
    return checked(zipped({"mimetype": "spreadsheet", "content.xml": f"<content {names}>{table}</content>"}))


def file_group():
    with tarfile.open("scans.tar.gz", "w:gz") as archive:
        for name in "abc":
            archive.addfile(tarfile.TarInfo(f"{name}.txt"))
    return run("convert items.csv --to saf -o out", {"items.csv": "filegroup,dc.title\nscans.tar.gz,Weirs\n"})


def aliases():
    return "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(12))


def locked_catalog():
    run("catalog add items.csv --catalog cat")
    with closing(sqlite3.connect(next(Path("cat").glob("*.sqlite*")).with_suffix(".sqlite"))) as sql:
        sql.execute("BEGIN IMMEDIATE")
        return run("catalog add more.csv --catalog cat", {"more.csv": SHEET})


def harvested(reply):
    """`reply(origin, asked)` answers each request for records. How often each verb was asked is told last."""
    with closing(Origin(30)) as origin:
        origin.meddle = lambda asked: reply(origin, asked) if asked["verb"] in ("ListRecords", "GetRecord") else None
        status, said = run(f"harvest {origin.url} --catalog cat --retries 0")
    return status, f"{said} {dict(Counter(asked['verb'] for asked in origin.asked))}"


def endless(records):
    """A list whose page `n` holds `records(n)` of the origin's records."""
    pages = count()

    def reply(origin, asked):
        number = next(pages)
        listed = "".join(origin.record(f"oai:quay:{n}", "oai_dc") for n in records(number))
        return origin.envelope(f"<ListRecords>{listed}<resumptionToken>{number}</resumptionToken></ListRecords>")

    return harvested(reply)


def drip():
    while True:
        time.sleep(0.01)
        yield b" "


def after_first_page(reply):
    return lambda origin, asked: None if asked["verb"] == "ListRecords" and "metadataPrefix" in asked else reply(origin)


def served(ask, **options):
    with running(Path("cat").absolute(), **options) as server:
        response = ask(server.client)
    return response.status_code, response.text


def wrong_passwords(names):
    run("catalog add items.csv --catalog cat")
    return served(lambda client: [client.sign_in(name, "wrong") for name in names][-1], public_url="http://127.0.0.1/")


def in_workbench(sheet):
    def upload(client):
        response = client.post("/sheets", data={"profile": "dc"}, files={"files": ("items.csv", sheet)})
        while response.is_redirect or "data-busy" in response.text:
            response = client.get(response.headers.get("location", response.url))
        return response

    return served(upload)


def in_form(data=None, files=None, page=""):
    def send(client):
        draft = client.post("/describe", data={"start": "profile:dc"}).headers["location"]
        return client.post(draft + page, data=data, files=files, follow_redirects=True)

    return served(send)


def uploads(box, names):
    return [(f"upload:{box}", (name, b"text")) for name in names]


def long_password():
    from typer.testing import CliRunner

    from dublint.cli import build_app

    run("catalog add items.csv --catalog cat")
    result = CliRunner().invoke(build_app(), ["staff", "add", "ana", "--catalog", "cat"], f"{'x' * 1001}\n" * 2)
    return result.exit_code, result.output


# By constant: how to go past it, what the refusal says, and the value to which it is lowered, if it is.
COMMANDS = {
    "row_syntax.MAX_ROW_CHARACTERS": (lambda: checked(SHEET + "x" * 2 * MB), "row 5: the row is too long", MB),
    "grid.MAX_COLUMNS": (lambda: checked(SHEET + "x," * 16_385), "16,384 cells", None),
    "workbook.MAX_ROWS": (lambda: workbook('<row r="1048577"><c><v>1</v></c></row>'), "1,048,576 rows", None),
    "workbook.MAX_CELLS": (lambda: workbook('<row r="9"><c r="XFD9"><v>1</v></c></row>'), "10,000 cells", 10_000),
    "workbook_zip.MAX_PART_BYTES": (lambda: workbook(" " * 2 * MB), "too large", MB),
    "workbook_zip.MAX_PART_RATIO": (lambda: workbook(declared=40 * 2**20), "would unpack to 40 MB", None),
    "temporary.MAX_UNPACKED_BYTES": (lambda: checked(gzip.compress(bytes(2**21))), "more than 1 MB", 2**20),
    "temporary.MAX_GZIP_RATIO": (lambda: checked(gzip.compress(bytes(2**22)) * 70), "more than 256 MB", None),
    "errors.MAX_ZIP_RATIO": (lambda: checked(zipped({"a.xml": ""}, 2000 * MB)), "200 times", None),
    "errors.MAX_ZIP_MEMBERS": (lambda: checked(zipped({f"{n}.xml": "" for n in "abc"})), "limit of 2 files", 2),
    "attachments.MAX_GROUP_MEMBERS": (file_group, "limit of 2 files", 2),
    "errors.MAX_DEPTH": (lambda: checked(DC.format("<d:a>" * 100_000)), "more than 255 deep", None),
    "errors.MAX_VALUE_BYTES": (lambda: checked(DC.format(f"<d:title>{'x' * 11 * MB}</d:title>")), "10 MB", None),
    "errors.MAX_RECORD_BYTES": (lambda: checked(DC.format(f"<d:a>{'x' * MB}</d:a>" * 65)), "64 MB", None),
    "errors.MAX_RECORD_TAGS": (lambda: checked(DC.format("<d:a/>" * 50_000)), "the limit for one record", 1000),
    "jsonl.MAX_LINE_CHARACTERS": (lambda: checked('{"dublint": "' + "x" * 64 * MB), "64,000,000 characters", None),
    "errors.MAX_LIST_BYTES": (
        lambda: run("check saf", {"saf/1/dublin_core.xml": "<dublin_core/>", "saf/1/contents": "\n" * 17 * MB}),
        "16 MB",
        None,
    ),
    "yaml_text.MAX_YAML_BYTES": (lambda: profiled("#" * 3 * MB), "2 MB", None),
    "yaml_text.MAX_YAML_NODES": (lambda: profiled(aliases()), "200,000 entries", None),
    "yaml_text.MAX_YAML_DEPTH": (lambda: profiled("a: " + "[" * 50 + "]" * 50), "40 levels", None),
    "load.MAX_EXTENDS": (
        lambda: profiled("extends: 0.yaml", {f"{n}.yaml": f"extends: {n + 1}.yaml" for n in range(30)}),
        "20 other profiles",
        None,
    ),
    "vocabulary.MAX_VOCABULARY_BYTES": (
        lambda: profiled("fields:\n  dc.type: {terms-file: terms.txt}", {"terms.txt": bytes(51 * MB)}),
        "50 MB",
        None,
    ),
    "patterns.MAX_PATTERN_LENGTH": (lambda: with_pattern("x" * 2001), "2,000 characters", None),
    "patterns.MAX_PATTERN_REPEATS": (lambda: with_pattern("((x{999}){999}){999}"), "100,000 repeats", None),
    "patterns.PATTERN_SECONDS": (lambda: with_pattern("(x|xx)+", "x" * 90 + "!"), "took over 0.1 s", 0.1),
    "dspace.MAX_FORMS_BYTES": (
        lambda: run("profile import forms.xml -o out.yaml", {"forms.xml": "<input-forms>" + " " * 21 * MB}),
        "20 MB",
        None,
    ),
    "dctap.MAX_DCTAP_ROWS": (
        lambda: run("profile import tap.csv -o out.yaml", {"tap.csv": "propertyID\n" + "dct:title\n" * 20_001}),
        "20,000 rows",
        None,
    ),
    "evidence.MAX_INFERRED_FIELDS": (lambda: run("profile infer items.csv -o out.yaml"), "too many for a profile", 1),
    "merges.MAX_MAPPING_ROWS": (
        lambda: run(
            "fix items.csv -o out --merge m.csv", {"m.csv": "Merge?,Field,Value,Change to\n" + "n,a,b,c\n" * 9}
        ),
        "2 rows at most",
        2,
    ),
    "workbook.MAX_SHEETS": (
        lambda: run("report items.csv more.csv -o out.xlsx", {"more.csv": SHEET}),
        "1 files at most",
        1,
    ),
    "http.MAX_RESPONSE_BYTES": (
        lambda: harvested(lambda *_: Reply(bytes(MB) for _ in count())),
        "200 MB",
        None,
    ),
    "http.MAX_RESPONSE_TIMEOUTS": (lambda: harvested(lambda *_: Reply(drip())), "took more than", 0.001),
    "http.MAX_REDIRECTS": (
        lambda: harvested(lambda origin, _: Reply(status=302, headers={"Location": origin.url})),
        "redirects more than 10 times",
        None,
    ),
    "http.MAX_RETRY_AFTER": (
        lambda: harvested(lambda *_: Reply(status=503, headers={"Retry-After": 601})),
        "10 minutes",
        None,
    ),
    "http.MAX_REQUESTED_WAITS": (
        lambda: harvested(lambda *_: Reply(status=503, headers={"Retry-After": 0})),
        "after 1 pauses",
        1,
    ),
    "harvester.MAX_RESTARTS": (
        lambda: harvested(after_first_page(lambda origin: origin.error("badResumptionToken"))),
        "'ListRecords': 8",
        None,
    ),
    "harvester.MAX_PAGES": (lambda: endless(lambda page: [page + 1]), "limit of 5 pages", 5),
    "harvester.MAX_EMPTY_PAGES": (lambda: endless(lambda page: []), "20 empty pages", 20),
    "harvester.MAX_REPEATED_PAGES": (lambda: endless(lambda page: [1]), "'ListRecords': 4}", None),
    "harvester.MAX_MISSING": (
        lambda: harvested(after_first_page(lambda _: Reply(status=500))),
        "'GetRecord': 3}",
        2,
    ),
    "harvester.MAX_MISSING_IN_A_ROW": (
        lambda: harvested(after_first_page(lambda _: Reply(status=500))),
        "'GetRecord': 10}",
        None,
    ),
    "deposit.MAX_DEPOSIT_RECORDS": (lambda: run("catalog deposit items.csv --catalog cat"), "at most 2 records", 2),
    "settings.MAX_NAME_CHARACTERS": (
        lambda: run(f"catalog add items.csv --catalog cat --source {'x' * 301}"),
        "300 characters",
        None,
    ),
    "database.MAX_WAIT_SECONDS": (locked_catalog, "another program has been writing", 0),
    "accounts.MAX_PASSWORD_LENGTH": (long_password, "1,000 characters", None),
}
PAGES = {
    "guard.MAX_UPLOAD_BYTES": (lambda: in_workbench("x" * 2000), "can be sent at once", 1000),
    "guard.MAX_FORM_BYTES": (lambda: in_form({"name": "x" * 2000}), "can be sent at once", 1000),
    "guard.MAX_STRANGER_BYTES": (lambda: wrong_passwords(["x" * 100_001]), "can be sent at once", None),
    "oai.MAX_REQUEST_BYTES": (lambda: served(lambda to: to.post("/oai", content="x" * 65_537)), "65,536 bytes", None),
    "accounts.MAX_FAILURES_FOR_A_NAME": (lambda: wrong_passwords("aa"), "too many wrong passwords", 1),
    "accounts.MAX_FAILURES_FROM_AN_ADDRESS": (lambda: wrong_passwords("ab"), "too many wrong passwords", 1),
    "search_pages.MAX_FILTERS": (
        lambda: served(lambda to: to.get("/catalog", params={"subject": list(range(101))})),
        "100 filters",
        None,
    ),
    "sheet.MAX_RECORDS": (lambda: in_workbench(SHEET), "2 records at most", 2),
    "state.MAX_COLUMNS": (lambda: in_workbench("dc.title," * 1001 + "\nWeirs"), "1,000 columns at most", None),
    "actions.MAX_PAGES": (lambda: in_form(files=uploads("pages", "abc")), "2 pages at most", 2),
    "actions.MAX_FILES": (lambda: in_form(files=uploads("item", "abc")), "2 files at most", 2),
    "store.MAX_FILE_NAME_BYTES": (lambda: in_form(files=uploads("item", ["x" * 241])), "too long", None),
    "describe.MAX_VALUE_BYTES": (lambda: in_form({"a": "x" * 6 * MB}, uploads("item", "a")), "maximum size", None),
    "describe.MAX_BOXES": (lambda: in_form(dict.fromkeys("abc", "x"), uploads("item", "a")), "Too many fields", 2),
    "describe.MAX_NAME_CHARACTERS": (lambda: in_form({"name": "x" * 201}, page="/review"), "200 characters", None),
}


def go_past(constant):
    return (COMMANDS | PAGES)[constant][0]()
