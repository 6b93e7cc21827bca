"""What keeps a schema's endless loop, recursion or growth from stopping the work.

The budget counts steps, not seconds, so the same input always gives the same report.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from steplift.step.evaluator.values import AggregateValue, Closure, Datum, Frame, Unevaluable

BASE_STEPS = 1_000_000
"""What a rule may spend on any population: calls, turns of loops, elements visited."""
STEPS_PER_INSTANCE = 50
"""More for each instance of the population, and each element of a long aggregate in it."""
ALLOWANCE = 2_000
"""What a rule regains with each instance that it is run on."""
LAST_ALLOWANCE = 50
"""The same, once the rule has run out."""
MAX_DEPTH = 1_000
"""Calls in progress."""

_PYTHON_FRAMES = 40 * MAX_DEPTH


class Exhausted(Exception):
    """The rule has spent its budget. No operator catches this."""


class TooDeep(Exception):
    """Raised at the depth limit, so that `Budget.run` retries a cacheable call from the top."""

    def __init__(self, key: object, call: Callable[[], Datum]) -> None:
        self.key = key
        self.call = call


class Budget:
    def __init__(self, instances: int) -> None:
        self.full = BASE_STEPS + STEPS_PER_INSTANCE * instances
        self.left = self.full
        self.allowance = ALLOWANCE
        self.depth = 0
        self._room = 4 * self.full

    def renew(self) -> None:
        """Reset the steps left and the allowance, to begin another rule."""
        self.left, self.allowance = self.full, ALLOWANCE

    def grant(self, elements: int) -> None:
        """Raise the step and cache limits for a long aggregate or string in the file."""
        self.full += STEPS_PER_INSTANCE * elements
        self.left += STEPS_PER_INSTANCE * elements
        self._room += 4 * elements

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            self.run_out()

    def copy(self, elements: int) -> None:
        """Spend one step for every 8 elements or characters that are about to be copied."""
        self.left -= elements >> 3
        if self.left < 0:
            self.run_out()

    def holds(self, value: Datum) -> bool:
        """Reserve cache space for a computed value. False if there is not enough left."""
        size = len(value.items) if type(value) is AggregateValue else 0
        if isinstance(value, str):
            size = len(value) >> 3
        if size > self._room:
            return False
        self._room -= size
        return True

    def run_out(self) -> NoReturn:
        """Raise `Exhausted`, and cut the rule's allowance for its remaining instances."""
        self.left, self.allowance = 0, LAST_ALLOWANCE
        raise Exhausted("it takes more steps than steplift's budget for a rule allows")

    def run(self, closure: Closure, frame: Frame) -> Datum:
        """Add one allowance and run compiled code. Any failure is raised as `Unevaluable`."""
        if self.left < self.full:
            self.left += self.allowance
        try:
            try:
                return closure(frame)
            except TooDeep as deep:
                first = deep.key, deep.call
            return self._unwind(dict([(None, lambda: closure(frame)), first]))
        except Unevaluable:
            raise
        except Exhausted as error:
            raise Unevaluable(str(error)) from None
        except RecursionError:
            raise Unevaluable("it nests too deeply") from None
        except Exception as error:
            cause = str(error) or type(error).__name__
            raise Unevaluable(f"its evaluation failed: {cause}") from None

    def _unwind(self, waiting: dict[object, Callable[[], Datum]]) -> Datum:
        """Run the calls that were too deep, deepest first, and give the outermost one's result."""
        # The deepest call goes first. Its callers then start again and find its result
        # remembered, so a chain of any length needs no more than MAX_DEPTH calls at a time.
        while True:
            try:
                value = next(reversed(waiting.values()))()
            except TooDeep as deep:
                if deep.key in waiting:
                    raise Unevaluable("its recursion never ends") from None
                waiting[deep.key] = deep.call
                continue
            waiting.popitem()
            if not waiting:
                return value


@contextmanager
def deep_stack() -> Iterator[None]:
    """Raise Python's recursion limit enough for `MAX_DEPTH` nested EXPRESS calls."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _PYTHON_FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
