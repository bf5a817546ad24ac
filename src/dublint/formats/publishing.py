"""A record as harvesters and the public are given it."""

from dublint.formats.source import ReportLoss
from dublint.model import Loss, Record, Value
from dublint.profile.privacy import Privacy, without_values

PRIVATE = "It is private, so it stays out"
REFERENCE_URL = "Reference URL"  # the key in Record.extra of an item's own address
_IDENTIFIER = "dc.identifier"


def without_private(record: Record, privacy: Privacy, lose: ReportLoss) -> Record:
    """The record without its private values, each of which is told to `lose`."""
    private = privacy.private_values(record)
    for name, values in private.items():
        for value in values:
            lose(Loss.of(record, "dropped", PRIVATE, name, value.text))
    if not private:
        return record
    public = without_values(record, private)
    public.notices = tuple(notice for notice in record.notices if notice.field not in private)
    return public


def with_own_link(record: Record) -> Record:
    """The record with its own address, which CONTENTdm keeps apart, among the identifiers for harvesters to find."""
    address = record.extra.get(REFERENCE_URL, "").strip()
    if not address:
        return record
    is_given = any(address in record.texts(name) for name in record.fields if "identifier" in name)
    identifiers = [*record.fields.get(_IDENTIFIER, ()), *([] if is_given else [Value(address)])]
    linked = record.with_fields({_IDENTIFIER: identifiers})
    linked.extra = {key: text for key, text in record.extra.items() if key != REFERENCE_URL}
    return linked
