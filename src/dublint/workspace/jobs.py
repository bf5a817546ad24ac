"""What a long request is doing, for its page to ask while it waits."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Stage(NamedTuple):
    label: str = "Working"
    share: float | None = None  # None where it can't be told


class Progress:
    def __init__(self) -> None:
        self.stage = Stage()

    def counter(self, label: str, total: int) -> Callable[[int], None]:
        """To be told how many are done. The work that follows the last one takes a time of its own."""

        def tell(done: int) -> None:
            self.stage = Stage(label, done / total if done < total else None)

        return tell

    def counting(self, label: str, items: Iterable[T], total: int) -> Iterator[T]:
        tell = self.counter(label, total)
        for done, item in enumerate(items, 1):
            tell(done)
            yield item
