"""Formats, sets, dates, deletions and resuming, against a repository that keeps to the protocol."""

import pickle

import pytest

from dublint.model import DublintError
from dublint.profile import load_profile
from dublint.remote.oai.journal import open_url
from dublint.remote.oai.protocol import parse_target
from dublint.remote.oai.run import HarvestOptions
from tests.catalog.samples import spelled_out
from tests.oai.origin import Held, Reply, on_next_page

CHARTS = [f"Chart {n}" for n in range(1, 7)]


def prefixes_asked(origin):
    return [arguments["metadataPrefix"] for arguments in origin.lists() if "metadataPrefix" in arguments]


def test_a_list_is_followed_to_its_empty_token(origin, harvest, titles):
    done = harvest()
    assert (titles(), done.tally.added, done.outcome.is_partial) == (CHARTS, 6, False)
    assert origin.lists()[1:] == [{"verb": "ListRecords", "resumptionToken": "set=a&n=3+x %2F0"}]


@pytest.mark.parametrize(
    ("offered", "chosen"), [(["marc", "qdc", "dim"], "dim"), (["qdc"], "qdc"), (["marc"], "oai_dc")]
)
def test_the_richest_readable_format_is_chosen(origin, harvest, offered, chosen):
    origin.formats += offered
    harvest()
    assert prefixes_asked(origin) == [chosen]


@pytest.mark.parametrize("fault", ["500", "cannotDisseminateFormat", "noRecordsMatch", "other metadata"])
def test_a_broken_format_gives_way_to_the_next(origin, harvest, titles, fault):
    origin.formats += ["dim", "qdc", "marc"]

    def meddle(arguments):
        if arguments.get("metadataPrefix") != "dim":
            return None
        if fault == "other metadata":
            return origin.answer(arguments | {"metadataPrefix": "marc"})
        return Reply(status=500) if fault == "500" else origin.error(fault)

    origin.meddle = meddle
    outcome = harvest().outcome
    assert (titles(), outcome.prefixes, outcome.is_partial, outcome.unreadable) == (CHARTS, ["qdc"], False, 0)


@pytest.mark.parametrize("full", [False, True])
def test_a_passing_fault_does_not_bring_in_a_poorer_format(origin, harvest, full):
    origin.formats += ["dim"]
    harvest()
    origin.meddle = lambda arguments: arguments.get("metadataPrefix", "dim") == "dim" and Reply(status=500)
    assert harvest(full=full).outcome.is_partial
    assert set(prefixes_asked(origin)) == {"dim"}


def test_a_format_that_is_withdrawn_is_replaced_in_full(origin, harvest):
    origin.formats += ["dim"]
    harvest()
    origin.formats.remove("dim")
    assert harvest().tally.updated == 6


def test_a_second_run_brings_only_changes_by_the_repositorys_clock(origin, harvest, titles):
    harvest()
    origin.records["oai:quay:2"] = Held("Chart 2, revised", "2020-06-01T12:00:00Z")
    origin.records["oai:quay:3"] = Held(None, "2020-06-01T13:00:00Z")
    origin.now = "2020-06-01T14:00:00Z"
    tally = harvest().tally
    assert origin.lists() == [{"verb": "ListRecords", "metadataPrefix": "oai_dc", "from": "2020-05-31T11:59:58Z"}]
    assert (tally.added, tally.updated, tally.unchanged, tally.withdrawn) == (0, 1, 0, 1)
    assert titles() == ["Chart 1", "Chart 2, revised", *CHARTS[3:]]


def test_a_change_that_is_listed_hours_after_its_datestamp_still_arrives(origin, harvest, titles):
    origin.records["oai:quay:6"].datestamp = "2020-06-01T08:00:00Z"
    harvest()
    origin.records["oai:quay:7"] = Held("Indexed overnight", "2020-06-01T09:00:00Z")
    harvest()
    assert origin.lists()[0]["from"] == "2020-06-01T07:59:58Z"
    assert titles()[-1] == "Indexed overnight"


def test_a_repository_that_counts_in_days_is_asked_in_days(origin, harvest):
    origin.granularity = "YYYY-MM-DD"
    harvest()
    outcome = harvest().outcome
    assert (origin.lists()[0]["from"], outcome.is_partial) == ("2020-05-31", False)


def test_a_record_that_comes_back_is_revived(origin, harvest, titles):
    harvest()
    origin.records["oai:quay:1"] = Held(None, origin.now)
    harvest()
    origin.records["oai:quay:1"] = Held("Chart 1", origin.now)
    harvest()
    assert titles() == CHARTS


def test_a_window_does_not_stand_in_for_a_full_harvest(origin, harvest, titles):
    harvest(since="2020-01-01T00:05:00Z")
    assert titles() == CHARTS[4:]
    harvest()
    assert sorted(titles()) == CHARTS
    harvest(full=True, until="2020-01-01T00:01:00Z")
    assert sorted(titles()) == CHARTS


def test_a_silent_deletion_takes_a_full_harvest(origin, harvest, titles):
    harvest()
    del origin.records["oai:quay:4"]
    harvest()
    assert titles() == CHARTS
    assert harvest(full=True).tally.withdrawn == 1
    assert "Chart 4" not in titles()


def test_a_repository_that_announces_no_deletions_is_swept_weekly(origin, harvest, catalog, titles):
    origin.deletions = "no"
    harvest()
    del origin.records["oai:quay:4"]
    state = catalog.source("quay").state
    state["sets"][""]["swept"] = "2001-01-01T00:00:00Z"
    with catalog.batch("quay") as batch:
        batch.save_state(state)
    assert harvest().tally.withdrawn == 1


def test_a_record_that_paging_skipped_is_not_removed(origin, harvest, titles):
    harvest()

    def meddle(arguments):
        if "resumptionToken" in arguments:
            origin.records.pop("oai:quay:1", None)

    origin.meddle = meddle
    assert harvest(full=True).tally.withdrawn == 0
    assert "Chart 4" in titles()


@pytest.mark.parametrize("left", [0, 4])
def test_a_list_that_has_collapsed_removes_nothing_unless_asked(origin, harvest, titles, said, left):
    origin.page_size = 100
    origin.records = {f"oai:quay:{n}": Held(f"Chart {n}") for n in range(30)}
    harvest()
    origin.records = dict(list(origin.records.items())[:left])
    harvest(full=True)
    assert len(titles()) == 30
    assert "--withdraw-missing" in said[-1]
    harvest(full=True, remove_missing=True)
    assert len(titles()) == left


def test_one_sets_harvest_leaves_another_sets_records(origin, harvest, titles):
    for number, held in enumerate(origin.records.values()):
        held.sets = [("maps",), ("maps", "plans"), ("plans",)][number % 3]
    harvest(sets=["maps"])
    harvest(sets=["plans"])
    assert sorted(titles()) == CHARTS
    del origin.records["oai:quay:1"]
    origin.records["oai:quay:2"].sets = ("plans",)
    origin.records["oai:quay:4"].sets = ("unwanted",)
    harvest(sets=["maps"], full=True)
    assert sorted(titles()) == ["Chart 2", "Chart 3", "Chart 5", "Chart 6"]


def test_another_sets_records_stay_even_if_the_repository_cannot_confirm_them(origin, harvest, titles):
    for number, held in enumerate(origin.records.values()):
        held.sets = ("maps",) if number < 4 else ("plans",)
    harvest(sets=["maps"])
    harvest(sets=["plans"])
    del origin.records["oai:quay:1"]
    origin.meddle = lambda arguments: arguments["verb"] == "GetRecord" and origin.error("badVerb")
    harvest(sets=["maps"], full=True)
    assert sorted(titles()) == CHARTS[1:]


def test_a_misspelled_set_is_not_an_empty_harvest(origin, harvest, catalog):
    origin.records["oai:quay:1"].sets = ("harbour-maps",)
    assert harvest(sets=["harbor-maps"]).outcome.shortfall().endswith("Did you mean “harbour-maps”?")
    assert catalog.sources() == []


def test_an_interrupted_harvest_carries_on_where_it_stopped(origin, harvest, titles):
    origin.meddle = on_next_page(Reply(status=502))
    assert "3 of 6" in harvest().outcome.shortfall()
    origin.meddle = lambda arguments: None
    assert not harvest().outcome.is_partial
    assert (titles(), prefixes_asked(origin)) == (CHARTS, [])


def test_a_saved_token_that_has_expired_starts_the_list_again(origin, harvest, titles):
    origin.meddle = on_next_page(Reply(status=502))
    harvest()
    expired = origin.lists()[-1]
    origin.meddle = lambda arguments: arguments == expired and origin.error("badResumptionToken")
    assert not harvest().outcome.is_partial
    assert titles() == CHARTS


def test_a_partial_harvest_does_not_move_the_starting_date(origin, harvest):
    harvest()
    for held in origin.records.values():
        held.datestamp = "2020-07-01T00:00:00Z"
    origin.now, origin.meddle = "2020-08-01T00:00:00Z", on_next_page(Reply(status=502))
    harvest()
    harvest()
    assert {arguments.get("from") for arguments in origin.lists()} == {None, "2020-05-31T11:59:58Z"}


def test_a_pasted_request_gives_the_choices():
    target = parse_target(
        "HTTP://ana:sesame@Host/i.php?page=oai&verb=ListRecords&set=a%3Ab&metadataPrefix=qdc&apikey=7"
    )
    assert (target.url, target.sets, target.prefix) == ("http://host/i.php?page=oai", ("a:b",), "qdc")
    assert target.private_url == "http://ana:sesame@Host/i.php?page=oai&apikey=7"
    assert parse_target("http://host/oai?set=a&from=2020-01-01", ["b"]).sets == ("b",)


def test_a_password_is_sent_and_not_stored(origin, harvest, catalog):
    harvest(origin.url.replace("//", "//ana:sesame@"))
    assert origin.headers[-1]["Authorization"] == "Basic YW5hOnNlc2FtZQ=="
    assert "sesame" not in spelled_out((catalog.sources(), catalog.get(1)))


@pytest.mark.parametrize("url", ["records.xml", "file:///records.xml", "http://", "http://[", "http://host:port/"])
def test_only_web_addresses_are_taken(url):
    with pytest.raises(DublintError, match="is not a web address"):
        parse_target(url)


@pytest.mark.parametrize(("since", "until"), [("05/04/2020", None), ("2020-02-30", None), ("2021-01-01", "2020-01-01")])
def test_unclear_dates_are_refused(since, until):
    with pytest.raises(DublintError, match=since):
        parse_target("http://host/oai", since=since, until=until)


def test_a_url_is_a_source_that_is_fetched_once(origin):
    source = open_url(origin.url, load_profile(), HarvestOptions())
    for reading in (source, pickle.loads(pickle.dumps(source))):
        assert [(record.number, record.first("dc.title")) for record in reading] == list(enumerate(CHARTS, 1))
    assert (source.format, len(origin.lists())) == ("oai-dc", 2)


def test_a_partial_source_is_refused_or_marked(origin):
    origin.meddle = on_next_page(Reply(status=403))
    with pytest.raises(DublintError, match="3 of 6"):
        open_url(origin.url, load_profile(), HarvestOptions())
    (notice,) = open_url(origin.url, load_profile(), HarvestOptions(), allow_partial=True).notices
    assert (notice.rule, "3 of 6" in notice.advice) == ("unreadable-record", True)
