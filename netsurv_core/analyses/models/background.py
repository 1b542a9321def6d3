"""Stability runs that share one thread a core, however many visitors start them.

A run queues one sample for each core, and the next only when one ends. Runs therefore take turns,
and the pages' own threads never wait behind more than the cores' worth of work.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from netsurv_core.analyses.models.failure import Reason
from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.selection import Rule
from netsurv_core.analyses.models.stability import Replicate, Resampling, Stability, replicate
from netsurv_core.base.compiled import CORES

_POOL = ThreadPoolExecutor(CORES, thread_name_prefix="netsurv-stability")


class _Abandoned(Exception):
    pass


class StabilityRun:
    """Starts at once. It ends early on `stop()`, or by itself as soon as `wanted()` is false."""

    def __init__(
        self,
        problems: Sequence[Problem],
        rule: Rule,
        resampling: Resampling,
        wanted: Callable[[], bool] = lambda: True,
    ) -> None:
        self.problems, self.rule, self.resampling = tuple(problems), rule, resampling
        self.total = resampling.samples * len(self.problems)
        self._wanted = wanted
        self._waiting = product(range(resampling.samples), range(len(self.problems)))
        self._outcomes: dict[tuple[int, int], Replicate | Reason] = {}
        self._error: Exception | None = None
        self._lock, self._stopped, self._ended = threading.Lock(), False, threading.Event()
        self._lanes = CORES
        for _ in range(CORES):
            _POOL.submit(self._take_turn)

    @property
    def done(self) -> int:
        return len(self._outcomes)

    @property
    def running(self) -> bool:
        return not (self._stopped or self._ended.is_set())

    def stop(self) -> None:
        self._stopped = True

    def wait(self) -> list[Stability]:
        self._ended.wait()
        return self.results()

    def results(self) -> list[Stability]:
        """The samples up to the first unfinished one: slow samples are not a random few."""
        if self._error:
            raise self._error
        with self._lock:
            outcomes = dict(self._outcomes)
        settings, finished = range(len(self.problems)), 0
        while all((finished, setting) in outcomes for setting in settings):
            finished += 1
        return [
            Stability(problem, tuple(outcomes[sample, setting] for sample in range(finished)))
            for setting, problem in enumerate(self.problems)
        ]

    def _take_turn(self) -> None:
        try:
            if self._do_one():
                _POOL.submit(self._take_turn)
                return
        except _Abandoned:
            self.stop()
        except Exception as error:  # a thread has nobody to tell, so `results` raises it
            self._error = error
            self.stop()
        with self._lock:
            self._lanes -= 1
            if not self._lanes:
                self._ended.set()

    def _do_one(self) -> bool:
        self._carry_on()
        with self._lock:
            task = next(self._waiting, None)
        if task is None:
            return False
        sample, setting = task
        problem, seed = self.problems[setting], self.resampling.seed
        outcome = replicate(problem, self.rule, seed, sample, self._carry_on)
        with self._lock:
            self._outcomes[sample, setting] = outcome
        return True

    def _carry_on(self) -> None:
        if self._stopped or not self._wanted():
            raise _Abandoned
