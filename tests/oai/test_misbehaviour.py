"""Repositories as they really are."""

import gzip
import itertools
import threading
import zlib

import pytest

from dublint.remote.http import MAX_REQUESTED_WAITS, MAX_RESPONSE_BYTES
from dublint.remote.oai.harvester import MAX_EMPTY_PAGES, MAX_RESTARTS
from tests.oai.origin import Held, Reply, on_next_page

CHARTS = [f"Chart {n}" for n in range(1, 7)]


def in_turn(*replies):
    """Meddling with the first few requests that have a token."""
    left = list(replies)
    return lambda arguments: left.pop(0) if left and "resumptionToken" in arguments else None


def cut_in_record_4(origin):
    return lambda arguments: "resumptionToken" in arguments and origin.answer(arguments).partition("rt 4")[0]


def page(origin, numbers, token):
    records = "".join(origin.record(f"oai:quay:{n}", "oai_dc") for n in numbers)
    return origin.envelope(f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>")


def listing(origin, pages):
    """Meddling that answers ListRecords with these pages, each its record numbers and its token."""
    pages = iter(pages)
    return lambda arguments: arguments["verb"] == "ListRecords" and page(origin, *next(pages))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: b"".join(gzip.compress(part.encode()) for part in text.partition("<record>")) + b"\0\0",
        lambda text: text.replace("Chart 1<", "Chart 1<!-- Checking your browser: not a bot --><"),
        lambda text: Reply(text, headers={"Content-Encoding": "gzip"}),
        lambda text: Reply(gzip.compress(gzip.compress(text.encode())), headers={"Content-Encoding": "gzip"}),
        lambda text: Reply(zlib.compress(text.encode()), headers={"Content-Encoding": "deflate"}),
        lambda text: f"{text}<br /><b>Notice</b>: Undefined index in oai.php",
        lambda text: f"\n<br /><b>Warning</b>: headers already sent<br />\n{text}",
        lambda text: text.replace("<record>", "<note>cached</note><record>"),
        lambda text: text.replace("<resumptionToken ", '<resumptionToken cursor="1" '),
        lambda text: text.replace('Size="6"', 'Size="4"'),
        lambda text: text.replace('Size="6"', 'Size="lots"'),
        lambda text: text.replace("2020-06-01T12:00:00Z", "yesterday"),
        lambda text: text.replace("></resumptionToken>", ">\n  </resumptionToken>"),
    ],
)
def test_harmless_oddities_are_borne(origin, harvest, titles, spoil):
    origin.meddle = lambda arguments: spoil(origin.answer(arguments))
    assert not harvest().outcome.is_partial
    assert titles() == CHARTS


def test_a_control_character_costs_no_record_and_is_logged(origin, harvest, titles, said, catalog):
    origin.records["oai:quay:2"].title = "Tide table\x03"
    assert not harvest().outcome.is_partial
    assert len(titles()) == 6
    assert any("Tide table" in remark and "repaired" in remark for remark in said)
    assert catalog.look_up("oai:quay:2", "quay").findings


def test_a_page_that_is_cut_short_is_retried_and_then_counted(origin, harvest, titles):
    origin.meddle = cut_in_record_4(origin)
    assert "3 of 6" in harvest().outcome.shortfall()
    assert (len(origin.lists()), titles()) == (4, CHARTS[:3])


def test_the_whole_records_before_a_cut_are_kept(origin, harvest, titles):
    origin.meddle = lambda arguments: origin.answer(arguments).partition("rt 6")[0]
    assert "5 of 6" in harvest().outcome.shortfall()
    assert titles() == CHARTS[:5]


def test_a_record_that_always_cuts_its_page_is_got_round_in_the_second_run(origin, harvest, titles):
    origin.meddle = lambda arguments: origin.answer(arguments).partition("rt 4")[0]
    harvest()
    assert harvest().outcome.missing == ["oai:quay:4"]
    assert titles() == [*CHARTS[:3], *CHARTS[4:]]


@pytest.mark.parametrize(
    "fault",
    [
        lambda origin, text: text.partition("rt 4")[0],
        lambda origin, text: Reply(text[:400], headers={"Content-Length": len(text)}),
        lambda origin, text: gzip.compress(text.encode())[:-60],
        lambda origin, text: Reply(status=404),
        lambda origin, text: Reply(status=500),
        lambda origin, text: Reply(),
        lambda origin, text: "<html><body>Back soon</body></html>",
        lambda origin, text: origin.envelope(""),
        lambda origin, text: origin.envelope("<ListRecords/>"),
        lambda origin, text: origin.error("noRecordsMatch"),
        lambda origin, text: origin.error("badResumptionToken"),
    ],
)
def test_nothing_is_removed_after_a_partial_harvest(origin, harvest, titles, fault):
    harvest()
    origin.meddle = lambda arguments: "resumptionToken" in arguments and fault(origin, origin.answer(arguments))
    assert " of 6 records" in harvest(full=True, remove_missing=True).outcome.shortfall()
    assert titles() == CHARTS


def test_a_pause_and_then_an_expired_token_make_no_duplicates(origin, harvest, titles, said):
    origin.meddle = in_turn(Reply(status=503, headers={"Retry-After": "0.02"}), origin.error("badResumptionToken"))
    done = harvest()
    assert (titles(), done.tally.added, done.tally.unchanged, done.outcome.is_partial) == (CHARTS, 6, 0, False)
    assert "Asking again in 0.02 s" in said[0]


def test_a_date_in_retry_after_counts_from_the_servers_clock(origin, harvest):
    origin.meddle = on_next_page(Reply(status=429, headers={"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}))
    assert "waits at most 10" in harvest().outcome.shortfall()
    origin.meddle = in_turn(Reply(status=503, headers={"Retry-After": "Sat, 01 Jan 2000 00:00:00 GMT"}))
    assert not harvest().outcome.is_partial


@pytest.mark.parametrize(
    ("reply", "requests"),
    [
        (Reply(status=403), 2),
        (Reply(status=504), 4),
        (Reply(status=503, headers={"Retry-After": "0"}), 2 + MAX_REQUESTED_WAITS),
        (Reply(status=503, headers={"Retry-After": "86400"}), 2),
        (Reply(status=410), 2 * (1 + MAX_RESTARTS)),
    ],
)
def test_retries_and_restarts_are_bounded(origin, harvest, reply, requests):
    origin.meddle = on_next_page(reply)
    assert harvest().outcome.is_partial
    assert len(origin.lists()) == requests


def test_a_refusal_ends_all_asking(origin, harvest):
    origin.meddle = lambda arguments: Reply(status=403)
    assert "403" in harvest().outcome.shortfall()
    assert len(origin.asked) == 1


def test_a_repository_that_only_lists_records_is_harvested(origin, harvest, titles):
    origin.meddle = lambda arguments: arguments["verb"] != "ListRecords" and Reply(status=404)
    assert not harvest().outcome.is_partial
    assert titles() == CHARTS


@pytest.mark.parametrize(
    ("pages", "cause"),
    [
        (lambda: itertools.repeat(([1, 2], "same")), "loop"),
        (lambda: itertools.cycle([([1], "a"), ([2], "b")]), "loop"),
        (lambda: (([1, 2], n) for n in itertools.count()), "loop"),
        (lambda: itertools.chain([([1, 2], "a")], itertools.repeat(([], "a"))), "loop"),
        (lambda: (([1, 2] * (n == 0), n) for n in itertools.count()), f"{MAX_EMPTY_PAGES} empty pages"),
    ],
)
def test_an_endless_list_is_left(origin, harvest, titles, pages, cause):
    origin.meddle = listing(origin, pages())
    assert cause in harvest().outcome.shortfall()
    assert titles() == CHARTS[:2]


@pytest.mark.parametrize(
    "pages",
    [
        [([], "a"), ([1, 2, 3], "b"), ([], "c"), ([], "d"), ([4, 5, 6], "e"), ([], "")],
        [([1, 2], "same"), ([3, 4], "same"), ([5, 6], "same"), ([], "")],
        [([1, 2, 3], "a"), ([3, 4, 5, 6, 6], "")],
    ],
)
def test_empty_pages_a_constant_token_and_overlaps_are_no_loop(origin, harvest, titles, pages):
    origin.meddle = listing(origin, pages)
    assert not harvest().outcome.is_partial
    assert titles() == CHARTS


def test_one_token_too_many_ends_the_list(origin, harvest, titles):
    def meddle(arguments):
        if arguments.get("resumptionToken") == "spare":
            return origin.error("noRecordsMatch")
        return origin.answer(arguments).replace("></resumptionToken>", ">spare</resumptionToken>")

    origin.meddle = meddle
    assert not harvest().outcome.is_partial
    assert titles() == CHARTS


def test_a_list_that_ends_below_its_estimate_is_whole_but_removes_nothing(origin, harvest, titles, said):
    harvest()
    del origin.records["oai:quay:6"]
    origin.announced = 9
    assert not harvest(full=True).outcome.is_partial
    assert titles() == CHARTS
    assert any("9 were announced" in remark for remark in said)


def test_a_list_that_ends_far_below_its_estimate_is_asked_for_again(origin, harvest):
    origin.announced = 60
    assert harvest().outcome.verdict == "in doubt"
    harvest()
    assert "from" not in origin.lists()[0]


@pytest.mark.parametrize("refusal", ["422", "badArgument", "badArgument as 400", "ignored"])
def test_dates_that_are_refused_or_ignored_are_applied_here(origin, harvest, titles, refusal):
    def meddle(arguments):
        if "from" not in arguments:
            return None
        if refusal == "ignored":
            return origin.answer({"verb": "ListRecords", "metadataPrefix": "oai_dc"})
        return (
            Reply(status=422) if refusal == "422" else Reply(origin.error("badArgument"), 200 + 200 * (" " in refusal))
        )

    origin.meddle = meddle
    assert not harvest(since="2020-01-01T00:02:00Z", until="2020-01-01T00:04:00Z").outcome.is_partial
    assert titles() == CHARTS[1:4]


def test_a_repository_that_misstates_its_granularity_is_asked_the_other_way(origin, harvest):
    origin.meddle = lambda arguments: "T" in arguments.get("from", "") and origin.error("badArgument")
    harvest(since="2020-01-01")
    assert [arguments.get("from") for arguments in origin.lists()[:2]] == ["2020-01-01T00:00:00Z", "2020-01-01"]


@pytest.mark.parametrize("bad", [2, 5])
def test_one_record_that_breaks_the_server_costs_only_itself(origin, harvest, titles, bad):
    origin.meddle = lambda arguments: f"Chart {bad}" in origin.answer(arguments) and Reply(status=500)
    shortfall = harvest().outcome.shortfall()
    assert "5 of 6" in shortfall
    assert f"oai:quay:{bad}" in shortfall
    origin.records["oai:quay:7"] = Held("Chart 7", origin.now)
    assert harvest().outcome.is_partial
    assert len(titles()) == 6
    origin.meddle = lambda arguments: None
    assert not harvest().outcome.is_partial
    assert sorted(titles()) == [*CHARTS, "Chart 7"]


def test_a_record_that_turns_unreadable_is_told_and_kept(origin, harvest, titles):
    harvest()
    readable = origin.record("oai:quay:2", "oai_dc")
    origin.meddle = lambda arguments: origin.answer(arguments).replace(readable, origin.record("oai:quay:2", "marc"))
    assert harvest(full=True).outcome.unreadable == 1
    assert titles() == CHARTS


@pytest.mark.parametrize("keeps_arguments", [True, False])
def test_a_redirect_is_followed(origin, harvest, titles, keeps_arguments):
    def meddle(arguments):
        if len(origin.asked) == 1:
            return Reply(status=301, headers={"Location": "/moved" + "?verb=Identify" * keeps_arguments})
        return None

    origin.meddle = meddle
    harvest()
    assert (origin.asked[1], titles()) == ({"verb": "Identify"}, CHARTS)


@pytest.mark.parametrize(
    ("location", "cause"), [("file:///records.xml", "only http and https"), ("/oai", "more than 10")]
)
def test_other_redirects_are_not(origin, harvest, location, cause):
    origin.meddle = lambda arguments: Reply(status=302, headers={"Location": location})
    assert cause in harvest().outcome.shortfall()


def test_a_response_past_the_size_limit_is_refused(origin, harvest):
    origin.meddle = on_next_page(Reply(headers={"Content-Length": MAX_RESPONSE_BYTES + 1}))
    assert "limit of 200 MB" in harvest().outcome.shortfall()
    origin.meddle = on_next_page(gzip.compress(bytes(MAX_RESPONSE_BYTES + 1), 1))
    assert "limit of 200 MB" in harvest(full=True).outcome.shortfall()


def test_a_server_that_hangs_or_drips_is_left(origin, harvest):
    over = threading.Event()
    origin.meddle = lambda arguments: over.wait(20) and None
    assert "no answer came" in harvest(timeout=0.1).outcome.shortfall()
    origin.meddle = lambda arguments: Reply(iter(lambda: None if over.wait(0.001) else b" ", None))
    assert harvest(timeout=0.1).outcome.is_partial
    over.set()


def test_an_entity_is_not_expanded(origin, harvest, titles, tmp_path):
    (tmp_path / "private.txt").write_text("sesame")
    doctype = f'?><!DOCTYPE OAI-PMH [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    origin.meddle = lambda arguments: origin.answer(arguments).replace("?>", doctype).replace("Chart 1", "&x;")
    assert harvest().outcome.is_partial
    assert "sesame" not in repr(titles())


@pytest.mark.parametrize(
    "reply",
    [
        Reply("<html><head><title>Just a moment...</title></head></html>", 403),
        Reply(gzip.compress(b"<html><title>Just a moment...</title></html>"), 503),
        Reply("<html><title>Making sure you&#39;re not a bot!</title></html>"),
        Reply("", 202, {"x-amzn-waf-action": "challenge"}),
    ],
)
def test_a_firewalls_challenge_is_named_and_not_asked_again(origin, harvest, reply):
    origin.meddle = lambda arguments: reply
    assert "firewall" in harvest().outcome.shortfall()
    assert len(origin.asked) == 1
