import gc
import threading
import weakref

import pytest

from netsurv_ui import later


class Owner:
    pass


def test_work_is_done_once_and_shared_by_its_owner_alone():
    owner, go, calls = Owner(), threading.Event(), []

    def compute(checkpoint):
        calls.append(go.wait(10))
        return len(calls)

    assert later.result(owner, "key", compute, 0) is None
    go.set()
    assert [later.result(one, "key", compute, 10) for one in (owner, owner, Owner())] == [1, 1, 2]


def test_work_that_nobody_asks_for_stops_and_can_start_again(monkeypatch):
    owner, stopped = Owner(), threading.Event()

    def endless(checkpoint):
        try:
            while not stopped.wait(0.001):
                checkpoint()
        finally:
            stopped.set()

    monkeypatch.setattr(later, "_SECONDS_UNWANTED", 0.01)
    assert later.result(owner, "key", endless, 0) is None
    assert stopped.wait(10)
    answers = [later.result(owner, "key", lambda _: "again", 0.1) for _ in range(20)]
    assert answers[-1] == "again"


def test_a_failure_reaches_the_page_and_keeps_no_patients_alive():
    owner = Owner()
    alive, threads = weakref.ref(owner), set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        later.result(owner, "key", lambda _, held=owner: 1 / 0, 10)
    for thread in set(threading.enumerate()) - threads:
        thread.join()
    del owner
    gc.collect()
    assert alive() is None
