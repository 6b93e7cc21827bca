"""Reading many files, of which some may be bad."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing

from steplift.base.errors import StepliftError, advice_once
from steplift.base.unknown import gathering, tell
from steplift.sources.copies import Identity, identify
from steplift.sources.finding import SourceArgument
from steplift.sources.jobs import Result, run_each


class Batch:
    """Runs work on many files. It collects their errors, so one bad file does not stop the rest."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None) -> None:
        self.jobs, self.scheduler = jobs, scheduler
        self.failures: list[tuple[str, StepliftError]] = []

    @property
    def errors(self) -> list[StepliftError]:
        """The errors of the files that have failed so far."""
        return [error for _, error in self.failures]

    def identities(self, sources: Iterable[SourceArgument]) -> dict[str, Identity | None]:
        """The identity of each file, by path. A file that cannot be opened goes in `failures`."""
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
        """Run `work` on each path (see `run_each`), and yield the paths that succeed, in order."""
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
        """One error that lists all the failures, located at the first of them."""
        first, *others = {str(error): error for error in self.errors}.values()
        cause = "\n".join([*advice_once([first.cause, *map(str, others)]), *summary])
        return StepliftError(cause, first.file, first.line, first.column)

    def check(self) -> None:
        """Raise an error that names every bad file, since an answer without them would be wrong."""
        if self.failures:
            raise self.error()
