"""Work that a page does not wait for. It goes on only while some browser keeps asking for it."""

import threading
import time
import uuid
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any
from weakref import WeakKeyDictionary

from cachetools import LRUCache

Checkpoint = Callable[[], None]

_KEPT_FOR_AN_OWNER = 12
_SECONDS_UNWANTED = 10.0

_lock = threading.Lock()
_tokens: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
_jobs: WeakKeyDictionary[Any, LRUCache] = WeakKeyDictionary()


class _Unwanted(Exception):
    """Nobody has asked for a while: the visitor has changed the analysis, or left."""


class _Job:
    def __init__(self, compute: Callable[[Checkpoint], Any]) -> None:
        self.future: Future = Future()
        self.last_asked = time.monotonic()
        threading.Thread(target=self._run, args=(compute,), daemon=True).start()

    def _checkpoint(self) -> None:
        if time.monotonic() - self.last_asked > _SECONDS_UNWANTED:
            raise _Unwanted

    def _run(self, compute: Callable[[Checkpoint], Any]) -> None:
        try:
            self.future.set_result(compute(self._checkpoint))
        except _Unwanted:
            self.future.cancel()
        except Exception as problem:
            self.future.set_exception(problem)


def version(owner: object, key: Hashable) -> str:
    """A name for a result. Unlike an owner's `id`, it never passes to another owner."""
    with _lock:
        if owner not in _tokens:
            _tokens[owner] = uuid.uuid4().hex
        return f"{_tokens[owner]}-{hash(repr(key))}"


def result(
    owner: object, key: Hashable, compute: Callable[[Checkpoint], Any], patience: float
) -> Any:
    """What `compute` gave, or None if it needs more than `patience` seconds still.

    The result is kept as long as `owner` is, and is shared by whoever has that same owner.
    `compute` runs in a thread of its own, and should often call the checkpoint that it is given.
    """
    with _lock:
        jobs = _jobs.setdefault(owner, LRUCache(_KEPT_FOR_AN_OWNER))
        if key not in jobs or jobs[key].future.cancelled():
            jobs[key] = _Job(compute)
        job = jobs[key]
    job.last_asked = time.monotonic()
    if not wait([job.future], patience).done:
        return None
    if job.future.exception():
        with _lock:
            jobs.pop(key, None)  # its traceback would keep the owner alive
    return job.future.result()
