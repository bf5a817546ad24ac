"""Which values are private, and where they go."""

import io
import json
import os
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

import dublint as api
from dublint.catalog import Catalog
from dublint.catalog.oai.provider import respond
from dublint.profile import load_profile, parse_profile
from dublint.profile.privacy import privacy_of
from tests.conftest import ROOT

FIRST_RELEASE = "94890a3"
THESES = (
    "dc.title,dc.contributor.submitteremail,dc.description.embargoreason,dc.contributor.other,dc.rights\n"
    'Moss on roofs,ida@example.org,Until my patent is filed,"Orr, Tom||tom@example.org",rights@example.org\n'
    "Tide tables,,,,\n"
)
SECRETS = ("ida@", "patent", "tom@")


def own(fields):
    return parse_profile(f"dublint: 1\nextends: dc\n{fields}", "own.yaml")


def secrets_in(text):
    return [secret for secret in SECRETS if secret in text]


@pytest.mark.parametrize(
    ("field", "text", "is_private"),
    [
        ("dc.contributor.author", "ada@example.org", True),
        ("dc.description", " mailto:ada@example.org; <tom@example.co.uk> ", True),
        ("contact", "ada.lind+etd@example.org", True),
        ("dc.rights", "ada@example.org", False),
        ("dcterms.rightsholder", "ada@example.org", False),
        ("dc.publisher", "press@example.org", False),
        ("dc.description", "Write to ada@example.org for a copy.", False),
        ("dc.title", "SETI@home", False),
        ("dc.identifier", "logo@2x.png", False),
        ("dc.relation", "https://example.org/@ada.lind", False),
        ("dc.description", "Submitted by Ada Lind on 2020-01-02T03:04:05Z", True),
        *((field, "Anything", True) for field in (
            "dc.description.provenance", "person.email", "author e-mail", "author1_email", "local.embargo.reason",
            "reason for embargo", "staff notes", "dc.description.adminnote", "local.note.internal", "internal use only",
            "administrative note", "notes for staff", "cataloger's notes", "local.private",
        )),
        *((field, "Anything", False) for field in (
            "dc.description.note", "local.embargo.terms", "dc.date.embargo", "internal report", "date mailed",
            "voice mail", "dc.contributor.staff", "administrative history", "private collection", "admin_set",
        )),
    ],
)  # fmt: skip
def test_what_is_private_without_a_mark(field, text, is_private):
    assert privacy_of(load_profile()).hides(field, text) == is_private


@pytest.mark.parametrize(
    ("settings", "field", "is_private"),
    [
        ("fields: {local.donor: {private: yes}}", "local.donor", True),
        ("fields: {local.x12: {label: Staff notes}}", "local.x12", True),
        ("fields: {dc.description.abstract: {private: yes}}", "dc.description", False),
        ("contexts: {gifts: {fields: {dc.source: {private: yes}}}}", "dc.source", True),
        ("fields: {local.contactEmail: {private: no}}", "local.contactemail", False),
    ],
)
def test_a_profile_has_the_last_word(settings, field, is_private):
    privacy = privacy_of(own(settings))
    assert privacy.hides(field, "Anything") == is_private
    assert privacy.hides(field, "ada@example.org") == ("private: no" not in settings)


@pytest.mark.parametrize("settings", ["", "extends: dc\n"])
def test_a_mark_covers_the_dcmi_term_for_its_field(settings):
    profile = parse_profile(f"dublint: 1\n{settings}fields: {{dc.description.abstract: {{private: yes}}}}", "own.yaml")
    assert privacy_of(profile).hides("dcterms.abstract", "Anything")


@pytest.mark.parametrize("route", [[], ["--to-profile", "galileo"], ["--mapping", "steps.yaml"]])
@pytest.mark.parametrize("format", ["oai-dc", "qdc", "json-ld", "turtle"])
def test_a_public_format_leaves_them_out_and_says_so(dublint, format, route):
    Path("a.csv").write_text(THESES)
    Path("steps.yaml").write_text(
        "dublint-mapping: 1\nsteps:\n  - {rename: dc.description.embargoreason, to: dc.subject}\n"
    )
    dublint("convert", "a.csv", "--to", format, "-o", "out.txt", "--losses", "losses.json", *route)
    written = Path("out.txt").read_text()
    assert (secrets_in(written), "Orr, Tom" in written, "rights@example.org" in written) == ([], True, True)
    private = [
        loss["value"] for loss in json.loads(Path("losses.json").read_text())["losses"] if "private" in loss["reason"]
    ]
    assert private == ["ida@example.org", "Until my patent is filed", "tom@example.org"]


@pytest.mark.parametrize(
    ("format", "warns"), [("jsonl", False), ("csv", False), ("dspace-csv", True), ("dim", True), ("contentdm", True)]
)
def test_other_formats_keep_them_and_a_migration_warns(dublint, format, warns):
    Path("a.csv").write_text(THESES)
    done = dublint("convert", "a.csv", "--to", format, "-o", "out.txt")
    assert secrets_in(Path("out.txt").read_text()) == list(SECRETS)
    assert ("may show them" in done.stderr, "dc.description.embargoreason" in done.stderr) == (warns, warns)


def test_a_crosswalk_hides_no_private_field_in_a_public_one(dublint):
    Path("a.csv").write_text(THESES)
    api.convert("a.csv", "a.jsonl", to_profile="galileo")
    assert next(api.read("a.jsonl")).texts("dc.description.embargoreason") == ["Until my patent is filed"]


def test_an_inferred_profile_quotes_no_private_value(dublint):
    Path("a.csv").write_text("dc.title,Staff notes\n" + "".join(f"Ledger {n},Donor is difficult\n" for n in range(60)))
    dublint("profile", "infer", "a.csv", "-o", "own.yaml")
    assert ("Staff notes" in Path("own.yaml").read_text(), "difficult" in Path("own.yaml").read_text()) == (True, False)


def backdate(folder):
    with closing(sqlite3.connect(Path(folder, "catalog.sqlite"))) as sql, sql:
        sql.execute("UPDATE entry SET datestamp = '2020-01-01T00:00:00Z'")


def harvested(catalog):
    arguments = [("verb", "ListRecords"), ("metadataPrefix", "dim"), ("from", "2021-01-01")]
    return respond(catalog, arguments, "http://127.0.0.1/oai").decode()


def test_a_new_mark_reaches_the_index_and_the_harvesters(dublint):
    Path("a.csv").write_text("dc.title,dc.source\nMoss on roofs,Gift of Vesey\nTide tables,\n")
    Path("own.yaml").write_text("dublint: 1\nfields:\n  dc.title:\n  dc.source:\n")
    dublint("catalog", "add", "a.csv", "-p", "own.yaml", "--catalog", "shelf")
    backdate("shelf")
    Path("own.yaml").write_text("dublint: 1\nfields:\n  dc.title:\n  dc.source: {private: yes}\n")
    with Catalog("shelf") as catalog:
        assert catalog.search("Vesey").total == 1
        catalog.recheck()
        changed = harvested(catalog)
        assert (catalog.search("Vesey").total, "Moss" in changed, "Vesey" in changed, "Tide" in changed) == (
            0,
            True,
            False,
            False,
        )


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """Runs a command of the first release, from the project's history."""
    folder = tmp_path_factory.mktemp("released")
    archive = subprocess.run(["git", "archive", FIRST_RELEASE, "src"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"needs the commit {FIRST_RELEASE}, and so a whole clone")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as source:
        source.extractall(folder, filter="data")
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    return lambda *words: (
        subprocess.run(
            [sys.executable, "-m", "dublint", *words], env=environment, capture_output=True, text=True, check=False
        ).stdout
    )


@pytest.mark.parametrize("profile", ["dc", "galileo"])
def test_a_catalog_of_the_first_release_stops_showing_them(dublint, first_release, profile):
    Path("a.csv").write_text(THESES)
    first_release("catalog", "init", "-p", profile, "--catalog", "shelf")
    first_release("catalog", "add", "a.csv", "-p", "dc", "--catalog", "shelf")
    assert "Moss on roofs" in first_release("catalog", "search", "patent", "--catalog", "shelf")
    backdate("shelf")
    with Catalog("shelf") as catalog:
        changed = harvested(catalog)
        assert (secrets_in(changed), "Moss on roofs" in changed, "Tide tables" in changed) == ([], True, False)
        assert [catalog.search(word).total for word in ("patent", "ida", "roofs")] == [0, 0, 1]
        assert secrets_in(" ".join(catalog.suggest("dc.contributor.other", "t"))) == []
    assert dublint("catalog", "verify", "--catalog", "shelf").exit_code == 0
    whole = dublint("catalog", "export", "--catalog", "shelf", "--to", "jsonl", "-o", "-").stdout
    assert secrets_in(whole) == list(SECRETS)
