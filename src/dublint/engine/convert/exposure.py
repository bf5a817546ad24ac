"""The warning that a migration carries private values to a repository that may show them."""

from collections.abc import Iterator

from dublint.model import Record
from dublint.profile.privacy import DEPOSIT_HISTORY, Privacy

_FIELDS_NAMED = 10


class Exposure:
    """Watches the records that go to another repository. DSpace hides its deposit history by itself."""

    def __init__(self, privacy: Privacy, to_dspace: bool) -> None:
        self._privacy = privacy
        self._hidden_there = {DEPOSIT_HISTORY} if to_dspace else set()
        self._fields: dict[str, None] = {}

    def see(self, record: Record) -> None:
        """Note the fields in which the record has private values."""
        self._fields |= dict.fromkeys(self._privacy.private_values(record))

    def remarks(self) -> Iterator[str]:
        """The warning, if there is cause for it."""
        if names := [name for name in self._fields if name not in self._hidden_there]:
            listed = ", ".join(names[:_FIELDS_NAMED]) + " and others" * (len(names) > _FIELDS_NAMED)
            yield (
                f"Warning: the output keeps private values, and the repository that takes it may show them to the "
                f"public. Hide these fields there, or remove them first: {listed}."
            )
