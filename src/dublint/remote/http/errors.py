"""Ways in which a request can fail. Each message is a clause, to follow the repository's address."""


class Failure(Exception):
    """The repository did not give what was asked. Asking the same again would not help."""


class Stop(Failure):
    """Nothing more is to be asked of this repository in this run."""


class Unreachable(Stop):
    """No answer came at all."""


class Status(Failure):
    """An HTTP error."""

    def __init__(self, message: str, status: int, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


class Garbled(Failure):
    """The answer is not a whole OAI-PMH response."""


class NotOai(Garbled):
    """The answer is something else altogether, such as a web page."""


class OaiError(Failure):
    """One of the protocol's own errors."""

    def __init__(self, code: str, message: str, date: str | None) -> None:
        said = " ".join(message.split())[:200].removesuffix(".")
        super().__init__(f"the repository answered {code or 'with an error'}" + (f" ({said})" if said else ""))
        self.code = code
        self.date = date  # of the response


def has_code(failure: Failure, *codes: str) -> bool:
    return isinstance(failure, OaiError) and failure.code in codes


def has_status(failure: Failure, *statuses: int) -> bool:
    return isinstance(failure, Status) and failure.status in statuses
