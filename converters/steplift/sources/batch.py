"""Reading many files, of which some may be bad."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing

from steplift.base.errors import StepliftError, advice_once
from steplift.base.unknown import gathering, tell
from steplift.sources.copies import Identity, identify
from steplift.sources.finding import Source
from steplift.sources.jobs import Result, run_each


class Batch:
    """A bad file does not stop the others. Whoever reads decides what its failure means."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None) -> None:
        self.jobs, self.scheduler = jobs, scheduler
        self.failures: list[tuple[str, StepliftError]] = []

    @property
    def errors(self) -> list[StepliftError]:
        return [error for _, error in self.failures]

    def identities(self, sources: Iterable[Source]) -> dict[str, Identity | None]:
        """The identity of each file, by its path. A file that cannot be opened is a failure."""
        found = {}
        for source in sources:
            try:
                found[source.name] = identify(source)
            except StepliftError as error:
                self.failures.append((source.name, error))
        return found

    def each(
        self, work: Callable[[str], Result], paths: Sequence[str]
    ) -> Iterator[tuple[str, Result]]:
        """The good files with their results, in the order given. `work` is as for `run_each`."""
        if paths:
            results = run_each(work, paths, self.jobs, self.scheduler)
            with closing(results), ExitStack() as stack:
                unknown = stack.enter_context(gathering()) if len(paths) > 1 else []
                for path, result in results:
                    if isinstance(result, StepliftError):
                        self.failures.append((path, result))
                    else:
                        yield path, result
            tell(unknown)

    def error(self, *summary: str) -> StepliftError:
        """All the failures as one, which has the place of the first."""
        first, *others = {str(error): error for error in self.errors}.values()
        cause = "\n".join([*advice_once([first.cause, *map(str, others)]), *summary])
        return StepliftError(cause, first.file, first.line, first.column)

    def check(self) -> None:
        """An answer that lacks a file would be wrong, so every bad one is named instead."""
        if self.failures:
            raise self.error()
