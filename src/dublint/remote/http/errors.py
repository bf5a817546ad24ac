"""The ways in which a request can fail. Each message is a clause that can follow the server's address."""


class RemoteError(Exception):
    """A server did not give what was asked of it."""


class Failure(RemoteError):
    """One request failed. Others to the same server may still succeed."""


class HttpStatusError(Failure):
    """The server answered with an error status. `retry_after` is the pause that it asks for, in seconds."""

    def __init__(self, message: str, status: int, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after


class MalformedResponse(Failure):
    """The response is damaged or incomplete, and may come whole if it is asked for again."""


class ServerUnusable(RemoteError):
    """Nothing more is to be asked of this server in this run."""


class ServerUnreachable(ServerUnusable):
    """No answer came at all."""


def has_status(error: RemoteError, *statuses: int) -> bool:
    """Whether the server answered with one of these HTTP statuses."""
    return isinstance(error, HttpStatusError) and error.status in statuses
