"""A process that answers queries, one at a time, and that may be killed at any moment.

It reads jobs from standard input and writes replies to standard output, each a line of JSON. A
reply's body follows its line.
"""

import json
import math
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Store

from steplift.base.errors import StepliftError
from steplift.rdf.results import Answer, Table
from steplift.rdf.sparql.checking import check
from steplift.rdf.sparql.running import run
from steplift.views.web.formats import Unacceptable, answer_bytes, answer_format, offers_for

OUT_OF_MEMORY = 3
"""The exit status when Python runs out of memory. Oxigraph aborts instead."""


class Job(NamedTuple):
    query: str
    max_rows: int
    accept: str | None = None
    format: str | None = None
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()
    base: str | None = None
    """For relative IRIs: the endpoint's own address."""


class JobReply(NamedTuple):
    status: int
    body: bytes
    media_type: str = "text/plain"
    cut: bool = False


def failure(status: int, cause: object) -> JobReply:
    """An error reply with this HTTP status, and the cause as plain text."""
    return JobReply(status, f"{cause}\n".encode("utf-8", "backslashreplace"))


def answer(store: Store, job: Job) -> JobReply:
    """Run a job's query and serialise the result. A failed query gives an error reply."""
    try:
        offers = offers_for(check(job.query, base=job.base))
        format = answer_format(offers, job.accept, job.format)
        found, cut = _run(store, job)
        notice = f"The result is cut at {job.max_rows} rows." if cut else None
        return JobReply(200, answer_bytes(found, format, notice), offers[format][0], cut)
    except Unacceptable as error:
        return failure(406, error)
    except StepliftError as error:
        return failure(400, error)
    except (RuntimeError, OSError, SyntaxError) as error:
        return failure(500, f"the query failed: {error}")


def _run(store: Store, job: Job) -> tuple[Answer, bool]:
    """The answer, and whether it was cut at the limit on rows."""
    dataset: dict[str, Any] = {}
    if job.default_graphs or job.named_graphs:
        dataset = {
            "default_graph": [*map(_graph_name, dict.fromkeys(job.default_graphs))],
            "named_graphs": [*map(_graph_name, dict.fromkeys(job.named_graphs))],
        }
    text, most = f"BASE <{job.base}> {job.query}" if job.base else job.query, job.max_rows
    found = run(store, text, most=most + 1, **dataset)
    if isinstance(found, Table):
        return found._replace(rows=found.rows[:most]), len(found.rows) > most
    return (found, False) if isinstance(found, bool) else (found[:most], len(found) > most)


def _graph_name(iri: str) -> NamedNode:
    """A graph's IRI as a node. Text that is not an IRI is an error."""
    try:
        return NamedNode(iri)
    except ValueError as error:
        raise StepliftError(f"the graph {iri!r} is not an IRI: {error}") from None


def _cap_memory(mebibytes: int) -> None:
    """Limit this process's memory and turn off core dumps. On Windows, do nothing."""
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, mebibytes * 2**20)):
            with suppress(ValueError, OSError):  # A lower limit is in force.
                resource.setrlimit(kind, (most, most))


def _die_in(seconds: int) -> None:
    """End this process after some seconds, in case the server is gone. 0 cancels that."""
    if sys.platform != "win32":
        signal.alarm(seconds)


def main(folder: str, timeout: str, max_memory: str) -> None:
    """Open the store, then answer the jobs on standard input until it closes."""
    store = Store.read_only(folder)
    _cap_memory(int(max_memory))
    output = sys.stdout.buffer
    output.write(b"ready\n")
    output.flush()
    for line in sys.stdin.buffer:
        _die_in(math.ceil(float(timeout)) + 5)
        try:
            status, body, media_type, cut = answer(store, Job(*json.loads(line)))
        except MemoryError:
            os._exit(OUT_OF_MEMORY)
        _die_in(0)
        output.write(json.dumps([len(body), status, media_type, cut]).encode() + b"\n")
        output.write(body)
        output.flush()
        del body


if __name__ == "__main__":
    main(*sys.argv[1:])
