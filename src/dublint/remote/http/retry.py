"""How long to bear with a repository."""

from dataclasses import dataclass

MAX_RETRY_AFTER = 600  # seconds; asked to wait longer, the harvest stops
MAX_REQUESTED_WAITS = 10  # for one request
_LONGEST_BACK_OFF = 60.0


@dataclass(frozen=True)
class RetryPolicy:
    retries: int = 4
    timeout: float = 120.0  # the longest silence, in seconds
    first_wait: float = 1.0

    def back_off(self, retries_made: int) -> float:
        return min(self.first_wait * 2.0**retries_made, _LONGEST_BACK_OFF)
