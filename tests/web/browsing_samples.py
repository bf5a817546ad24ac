"""An invented catalog for the tests of its pages and of the dashboard."""

import io

import lxml.html
from PIL import Image

from dublint.catalog import Submission, Upload
from dublint.model import AttachedFile, Record, Value

PDF = b"%PDF-1.4\n%%EOF\n"
PASSWORD = "a long walk by the quay"
THESIS, NOTEBOOK = "/catalog/items/1", "/catalog/items/2"


def record(id=None, files=(), **fields):
    """dc_date_issued="2009" is dc.date.issued."""
    listed = {name: values if isinstance(values, list) else [values] for name, values in fields.items()}
    values = {
        name.replace("_", "."): [one if isinstance(one, Value) else Value(one) for one in some]
        for name, some in listed.items()
    }
    return Record(values, id=id, files=tuple(one if isinstance(one, tuple) else AttachedFile(one) for one in files))


def picture(format, mode="RGB", size=(600, 800), colour="tan"):
    out = io.BytesIO()
    Image.new(mode, size, colour).save(out, format)
    return out.getvalue()


def upload(name, data, page=0):
    return Upload(name, io.BytesIO(data), page)


def put(catalog, source, records, **settings):
    catalog.set_source(source, **settings)
    with catalog.batch(source) as batch:
        batch.put(records)


def fill(catalog):
    """A thesis, a notebook of three pages, and 25 letters, of which five have an impossible date."""
    catalog.configure(name="Harbour College Archive", handle_prefix="99999")
    catalog.set_source("valley", kind="collection", title="Valley Papers")
    thesis = record(
        files=["loan study.pdf", AttachedFile("consent.txt", (("bundle", "LICENSE"),))],
        dc_title=Value("Lending in mill towns", "en_US"),
        dc_contributor_author=["Lind, Ada K.", "Okoro, Tom"],
        dc_contributor_advisor="Reyes, Ben",
        dc_date_issued="2009-05-01",
        dc_type="Thesis",
        dc_publisher="Harbour College",
        dc_subject=["Banks & loans", "Mills"],
        dc_language_iso="en",
        dc_description_abstract=["A study of borrowers.", Value("Eine Studie über Kredite.", "ger")],
    )
    files = [upload("loan study.pdf", PDF), upload("consent.txt", b"Signed at home")]
    pages = [
        record(files=["p1.tif"], dc_title="Ditch survey, p.001", dc_description="We set out at dawn."),
        record(files=["p2.png"], dc_title="Ditch survey, p.002", dc_description="Water reached the second gate."),
        record(files=["p3.txt"], dc_title="Ditch survey, p.003"),
    ]
    scans = [
        upload("p1.tif", picture("TIFF"), 1),
        upload("p2.png", picture("PNG"), 2),
        upload("p3.txt", "Rain at the caño.".encode("cp1252"), 3),
    ]
    notebook = record(dc_title="Ditch survey", dc_type="Text", dc_date_created="1912")
    catalog.deposit([Submission(thesis, (), files), Submission(notebook, pages, scans)], "valley", "quillon", "marsden")
    letters = [
        record(
            f"letter-{n}",
            dc_title=f"Letter {n:02}",
            dc_type="Letter",
            dc_creator=[f"{initial}ane, No. {n}" for initial in "BLZ"],
            dc_date_issued=f"19{n:02}-02-30" if n < 5 else f"19{n:02}",
            **({"dc_subject": "Mills"} if n >= 20 else {}),
        )
        for n in range(25)
    ]
    put(catalog, "letters", letters, title="Quay letters")


def html(response):
    return lxml.html.fromstring(response.text)


def texts(response, path):
    found = html(response).xpath(path)
    return [" ".join((one if isinstance(one, str) else one.text_content()).split()) for one in found]


def titles(response):
    return texts(response, "//li[@class='hit']//h2")


def link(response, words):
    return html(response).xpath("//main//a[contains(normalize-space(), $words)]/@href", words=words)[0]
