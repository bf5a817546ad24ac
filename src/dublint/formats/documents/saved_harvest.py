"""Following the resumption tokens of saved OAI-PMH responses, to tell whether a page is missing."""

from collections.abc import Iterable, Iterator

from dublint.formats.documents.xml_records import Envelope
from dublint.model import Notice


def missing_pages(responses: Iterable[tuple[str, list[Envelope]]]) -> Iterator[tuple[str, Notice]]:
    """Given each file's name and envelopes, the files whose token no other follows."""
    issued: dict[str, tuple[str, Envelope]] = {}
    followed: set[str] = set()
    latest = None
    for label, envelopes in responses:
        for envelope in envelopes:
            # Some repositories don't repeat the token that they were asked with.
            continues = envelope.token is not None and envelope.token_attributes.get("cursor") != "0"
            if asked_with := envelope.request.get("resumptionToken") or (latest if continues else None):
                followed.add(asked_with.strip())
            if latest := envelope.token:
                issued[latest] = (label, envelope)
    for token, (label, envelope) in issued.items():
        if token not in followed:
            size = envelope.token_attributes.get("completeListSize")
            advice = f"the whole list has {size} records. Fetch" if size else "fetch"
            problem = "The response is only part of a longer list"
            advice += " every page with dublint harvest"
            yield label, Notice("partial-harvest", problem, advice, value=token, line=envelope.token_line)
