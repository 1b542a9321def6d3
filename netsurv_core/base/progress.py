"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# Called with the share that is done, from 0 to 1.
Progress = Callable[[float], None]


def silent(done: float) -> None:
    """For callers with nowhere to show it."""
