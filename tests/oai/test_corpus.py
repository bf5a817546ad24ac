"""Real repositories' responses, replayed from loopback."""

import json

import pytest

from tests.oai.origin import Reply


def replay(origin, corpus, *names):
    def meddle(arguments):
        position = int("resumptionToken" in arguments)
        if arguments["verb"] != "ListRecords" or position >= len(names):
            return Reply(status=404)
        return (corpus / "oai" / f"{names[position]}.xml").read_bytes()

    origin.meddle = meddle


@pytest.mark.parametrize(
    ("names", "live", "token"),
    [
        (["psu-cdm-oai_dc-page1", "psu-cdm-oai_dc-page2"], 119, "benson:200:benson:"),
        (["hacettepe-dspace-oai_dc-page1", "hacettepe-dspace-oai_dc-page2"], 103, "2013-06-01T00:00:00Z/"),
        (["erasmus-dspace-oai_dc"], 79, ""),
        (["montreal-dspace-oai_dc"], 41, ""),
        (["utaustin-dspace-oai_dc"], 31, ""),
        (["mit-norecordsmatch"], 0, ""),
    ],
)
def test_whole_lists(origin, corpus, harvest, titles, names, live, token):
    replay(origin, corpus, *names)
    assert (harvest().outcome.is_partial, len(titles()), len(origin.lists())) == (False, live, len(names))
    assert origin.lists()[-1].get("resumptionToken", "").startswith(token)


@pytest.mark.parametrize(
    ("name", "live", "count"),
    [
        ("accesspa-cdm-oai_dc", 58, "after 200 records"),
        ("colostate-dspace-oai_dc-page6", 98, "100 of 1,008"),
        ("doab-dspace-oai_dc", 95, "100 of 66,038"),
        ("rhodes-dspace-xoai", 100, "100 of 177"),
    ],
)
def test_lists_whose_next_page_is_missing(origin, corpus, harvest, titles, name, live, count):
    replay(origin, corpus, name)
    assert count in harvest().outcome.shortfall()
    assert len(titles()) == live


@pytest.mark.parametrize("name", ["psu-cdm-oai_dc-page2", "erasmus-dspace-oai_dc"])
def test_checking_a_url_finds_what_checking_its_saved_response_does(origin, corpus, dublint, name):
    def findings(path):
        report = json.loads(dublint("check", path, "-p", "cswr", "--format", "json").stdout)
        return [(one["id"], one["rule"], one["field"], one["value"], one["fix"]) for one in report["findings"]]

    replay(origin, corpus, name)
    assert findings(origin.url) == findings(corpus / "oai" / f"{name}.xml") != []
