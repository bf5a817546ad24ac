"""The first values of each of a source's fields, from which the unknown ones are guessed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from dublint.model import Column, DublintError, Record
from dublint.profile import Profile
from dublint.profile.guessing import ColumnSample, is_open_to_guess

SAMPLED_RECORDS = 300
_ENOUGH_WITHOUT_A_GUESS = 20  # records of a document, all of whose fields are known


def sample_columns(profile: Profile, columns: Sequence[Column], records: Iterable[Record]) -> dict[str, ColumnSample]:
    """Each field's heading, and the first values of those that are open to a guess. Only those make it read far."""
    headings: dict[str, str] = {}
    for column in columns:
        if column.field:
            headings.setdefault(column.field, " ".join(column.heading.split()))
    texts: dict[str, list[str]] = {name: [] for name in headings if is_open_to_guess(profile, name)}
    # The reading for which the sample is taken will tell of any fault, and in its own time.
    with suppress(DublintError):
        for count, record in enumerate(records if texts or not columns else (), 1):
            for name in record.fields:
                if name not in headings:
                    headings[name] = record.spellings.get(name, name)
                    texts |= {name: []} if is_open_to_guess(profile, name) else {}
                if name in texts:
                    texts[name] += record.texts(name)
            if count >= (SAMPLED_RECORDS if texts else _ENOUGH_WITHOUT_A_GUESS):
                break
    return {name: ColumnSample(heading or name, texts.get(name, ())) for name, heading in headings.items()}
