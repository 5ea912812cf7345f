"""Work on several threads whose results are taken one by one."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Done = TypeVar("_Done")


def in_order(
    work: Callable[[_Item], _Done], items: Iterable[_Item], threads: int
) -> Iterator[_Done]:
    """Only a few are under way at a time, so memory does not grow with their number."""
    under_way: deque[Future[_Done]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            under_way.append(pool.submit(work, item))
            if len(under_way) > threads + 1:
                yield under_way.popleft().result()
        for future in under_way:
            yield future.result()
