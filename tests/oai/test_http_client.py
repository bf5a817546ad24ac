"""The HTTP client on its own, as a service that is not OAI-PMH would use it."""

import json

import pytest

from dublint.remote.http import HttpClient, HttpStatusError, MalformedResponse, RetryPolicy, ServerUnusable
from tests.oai.origin import Reply

QUICK = RetryPolicy(retries=2, timeout=10, first_wait=0.001)


def read_json(body):
    try:
        return json.loads(body)
    except ValueError as error:
        raise MalformedResponse("the answer is not JSON") from error


def test_passing_faults_and_unreadable_answers_are_retried(origin):
    replies, said = iter([Reply(status=503), Reply('{"cut'), Reply('{"id": 7}')]), []
    origin.meddle = lambda arguments: next(replies)
    with HttpClient(QUICK, said.append) as client:
        assert client.get(origin.url, read_json) == {"id": 7}
    assert len(said) == 2
    assert "OAI" not in origin.headers[0]["User-Agent"]


@pytest.mark.parametrize(
    ("status", "error", "requests"), [(404, HttpStatusError, 1), (502, HttpStatusError, 3), (403, ServerUnusable, 1)]
)
def test_an_error_status_is_raised_once_its_retries_are_spent(origin, status, error, requests):
    origin.meddle = lambda arguments: Reply('<OAI-PMH><error code="badVerb"/></OAI-PMH>', status)
    with HttpClient(QUICK) as client, pytest.raises(error) as raised:
        client.get(origin.url, read_json)
    assert len(origin.asked) == requests
    assert "harvest" not in str(raised.value)
