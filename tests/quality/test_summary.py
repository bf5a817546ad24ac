"""The terminal's summary and the report's headline say what was checked, and never flatter."""

import re
from itertools import pairwise

import lxml.html
import openpyxl
import pytest

from dublint.checking.assessment import Assessment
from dublint.reports import titles
from dublint.reports.groups import group_findings
from dublint.reports.headline import headline_of
from dublint.reports.priorities import ProblemCount
from dublint.reports.scope import Scope, checked_against
from dublint.rules import all_rules

THINGS = ["herons", "canals", "mills", "ferries", "orchards", "looms"]
THINGS += ["bridges", "quarries", "schools", "markets", "harbours", "forests"]
NAMES = ["Abel", "Brook", "Cole", "Dunn", "Eads", "Frost", "Gale", "Hart", "Ives", "Judd", "Kemp", "Lowe"]
LICENCE = "https://creativecommons.org/licenses/by/4.0/"


def records(without=(), **changed):
    """A dozen sound records. `changed` has, by element, the value for all of them or those for some by index."""
    made = []
    for at, (thing, name) in enumerate(zip(THINGS, NAMES, strict=True)):
        record = {
            "title": f"A history of the {thing}",
            "creator": f"{name}, Ada",
            "date": str(1990 + at),
            "subject": thing.capitalize(),
            "description": f"How the {thing} of the valley changed in a hundred years.",
            "type": "Text",
            "language": "en",
            "identifier": f"https://example.org/items/{at + 10}",
            "rights": LICENCE,
        }
        record |= {
            key: own if isinstance(own, str) else own.get(at, record.get(key, "")) for key, own in changed.items()
        }
        made.append({f"dc.{key}": value for key, value in record.items() if key not in without})
    return made


@pytest.fixture
def shown(sheet, dublint):
    return lambda rows, *options: dublint("check", sheet(rows).name, *options).stdout


@pytest.fixture
def headline(sheet, check):
    def of(rows, **options):
        run = check(sheet(rows), **options)
        assessment = Assessment(run)
        groups = group_findings(assessment, 0)
        return headline_of(assessment, groups, Scope.of_run(run, assessment.measures().filled))

    return of


def figures(headline):
    return {one.name: (one.share, one.grade) for one in headline.figures}


def test_no_problems_is_said_only_of_a_whole_check_of_full_records(shown, dublint):
    assert "No problems found" in shown(records())
    assert "only white-space was applied" in shown(records(), "--select", "white-space").lower()
    dublint("check", "items.csv", "--save-baseline", "known.json")
    for said in (
        shown(records(), "--ignore", "white-space"),
        shown(records(), "--baseline", "known.json"),
        shown([row | {"k1": f"x{at}"} for at, row in enumerate(records())]),
        shown(records(without=["subject", "date"])[:3]),
    ):
        assert "No problems found" not in said and " pass" not in said
    assert "No record has a date or subject." in said


def test_the_heading_counts_the_columns_that_were_not_understood(shown):
    said = " ".join(shown([{"title": "Quay", "Subject_AAT": "Boats", "k1": "a", "k2": "b"}], "-p", "dc").split())
    assert "2 of 4 columns were not recognised" in said
    assert "1 column was read by a guess: “Subject_AAT” as Subject: dublint columns items.csv -p dc" in said
    assert "unknown-column" not in said.partition("--all")[0]


@pytest.mark.parametrize(
    ("settings", "clause"),
    [
        ("", "only a title"),
        ("fields: {dc.title: {obligation: optional}}", "no field"),
        ("fields: {dc.date: {obligation: required}}", "a title and Date"),
        ("fields: {dc.date: {required-if: {dc.type: Map}}}", "a title, and sometimes more"),
    ],
)
def test_what_a_profile_requires(check, settings, clause):
    assert checked_against(check(settings=settings).profile).endswith(f", which requires {clause}")


def test_tidying_is_one_statement_after_what_matters(shown):
    rows = records(without=["rights"], title={at: f"A  history of {THINGS[at]}" for at in range(12)}, type={3: "Text "})
    said = shown(rows)
    assert re.findall(r"^(warning|note|tidying) +(\w+ \w+)", said, re.M) == [
        ("warning", "No rights"),
        ("tidying", "13 stray"),
    ]
    assert "tidying  13 stray spaces can be fixed safely: dublint fix items.csv -o fixed.csv\n" in said
    assert shown(rows, "--all").count("remove the") == 13


def test_what_a_profile_makes_an_error_is_never_folded_into_tidying(shown, tmp_path):
    (tmp_path / "ours.yaml").write_text("extends: dc\nrules: {white-space: error}")
    assert re.search("^error +Type has extra spaces", shown(records(type={3: "Text "}), "-p", "ours.yaml"), re.M)


def test_one_problem_in_several_fields_is_one_group_that_counts_a_record_once(shown):
    lost = {at: f"Caf\ufffd {THINGS[at]}" for at in range(5)}
    said = shown(records(title=lost, description={4: "A caf\ufffd.", 5: "The caf\ufffd."}))
    assert re.search(r"Title or Description has lost a character \(shown as \ufffd\) +6 records", said)


def test_a_suggested_fix_has_its_evidence(shown):
    lines = shown(records(creator={3: "Tom K. Dunn"})).splitlines()
    at = next(at for at, line in enumerate(lines) if "→ Dunn, Tom K.  (suggested)" in line)
    assert "11 of the 12" in lines[at] + lines[at + 1]


def test_dozens_of_problems_fit_a_screen_and_all_lists_them(shown, tmp_path):
    kinds = ["doi", "isbn", "issn", "handle", "orcid"]
    rules = "".join(f"  local.f{n}: {{kind: {kinds[n % 5]}, label: {'Long ' * (n % 9)}code {n}}}\n" for n in range(40))
    (tmp_path / "ours.yaml").write_text(
        f"extends: dc\nrules: {{missing-required: warning}}\nfields:\n{rules}".replace(
            "kind:", "obligation: required, kind:"
        )
    )
    rows = [row | {f"local.f{n}": "" for n in range(40)} for row in records(date={0: "2001-02-30"})]
    lines = shown(rows, "-p", "ours.yaml").splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100
    assert next(line for line in lines[1:] if line).startswith("error    Date is not a real date")
    assert any("more kinds of warning (--all)" in line for line in lines)
    assert shown(rows, "-p", "ours.yaml", "--all").count("missing-required") == 40


def test_problems_rank_by_severity_then_kind_and_share():
    in_order = [
        ProblemCount("", "shifted-cells", "warning", 3, 3),  # it causes errors
        ProblemCount("", "impossible-date", "error", 1, 1),
        ProblemCount("", "no-rights", "warning", 100, 100),
        ProblemCount("", "likely-duplicate", "warning", 10, 10),
        ProblemCount("", "date-format", "warning", 50, 50),
        ProblemCount("", "date-format", "warning", 90, 90, safe_fixes=90),
        ProblemCount("", "variant-spelling", "note", 100, 100),
    ]
    assert all(first.importance(100) > second.importance(100) for first, second in pairwise(in_order))


def test_a_sound_collection_is_called_good(headline):
    found = headline(records())
    assert set(figures(found).values()) == {("100%", "good")}
    assert (found.is_good, found.steps) == (True, [])


def test_bare_titles_get_no_full_marks(headline):
    found = headline([{"dc.title": row["dc.title"]} for row in records()])
    assert [grade for _, grade in figures(found).values()] == ["poor", "unknown", "unknown", "poor"]
    assert "100%" not in [one.share for one in found.figures]
    assert [step.action for step in found.steps[:2]] == [
        "Add creators, dates, subjects, descriptions and types where they are known",
        "Add a rights statement or licence to 12 records",
    ]


def test_each_figure_falls_for_its_own_reason(headline):
    def fallen(rows):
        found = headline(rows)
        assert not found.is_good
        return {name: share for name, (share, _) in figures(found).items() if share != "100%"}

    assert fallen(records(without=["date", "subject"])).keys() == {"completeness"}
    assert fallen(records(date={0: "2001-02-30", 1: "2001-02-31", 2: "2001-04-31"}))["validity"] == "75%"
    assert fallen(records(rights="Ask the librarian before you copy it.")) == {"rights": "0%"}
    assert fallen([*records()[:9], *[row | {"dc.identifier": ""} for row in records()[:3]]])["consistency"] == "75%"


def test_the_date_of_deposit_is_not_the_items_date(headline):
    rows = [row | {"dc.date.accessioned": "2020-01-02T03:04:05Z"} for row in records(without=["date"])]
    assert "No record has a date." in headline(rows).figures[0].detail


def test_a_guessed_column_counts_towards_completeness(headline):
    rows = [{key.replace("dc.subject", "Subject_AAT"): value for key, value in row.items()} for row in records()]
    assert headline(rows).figures[0].share == "100%"


def test_validity_is_not_judged_by_a_few_chosen_rules(headline):
    assert figures(headline(records(), select=("white-space",)))["validity"] == ("–", "unknown")


def test_a_column_that_is_missing_fails_its_records_in_the_report_too(sheet, check):
    assessment = Assessment(check(sheet(records(without=["title"]))))
    list(assessment)
    assert assessment.outcome().failed == assessment.check.summary.failed == 12


def test_the_report_and_the_workbook_have_the_same_headline(sheet, dublint, headline, tmp_path):
    rows = records(without=["rights", "subject"], date={0: "2001-02-30"})
    expected = headline(rows)
    assert len(expected.steps) == 3
    dublint("report", sheet(rows), "-o", "report.html")
    dublint("report", sheet(rows), "-o", "marked.xlsx")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    opened = openpyxl.load_workbook(tmp_path / "marked.xlsx").active
    cells = " ".join(str(cell.value) for row in opened.rows for cell in row)
    for text in (lxml.html.fromstring(html).text_content(), cells):
        for said in (
            expected.verdict,
            *(one.detail for one in expected.figures),
            *(one.action for one in expected.steps),
        ):
            assert said in text
    assert "#2a7a58" not in html  # green


def test_every_title_is_a_rules_and_a_lost_rule_keeps_its_name():
    assert titles._TITLES.keys() <= all_rules().keys()
    assert titles.rule_title("of-a-removed-plug-in") == "of-a-removed-plug-in"
