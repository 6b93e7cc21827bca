"""The limits on the queries that a server runs."""

from typing import NamedTuple

from steplift.base.errors import StepliftError


class Limits(NamedTuple):
    """Each field has the name and the default of an option of `steplift serve`."""

    timeout: float = 20.0
    """Seconds."""
    max_rows: int = 100_000
    """Rows or triples of a result."""
    max_query_size: int = 100_000
    """Bytes of a query's text."""
    max_memory: int = 2048
    """MiB of one worker."""
    workers: int = 8
    """Queries that run at once."""

    def checked(self) -> "Limits":
        """Return these limits, or raise an error that names the option that is out of range."""
        ceilings = Limits(10**6, 10**12, 2**30, 2**30, 1024)
        for name, value, most in zip(self._fields, self, ceilings, strict=True):
            least = 128 if name == "max_memory" else 0.001 if name == "timeout" else 1
            if not least <= value <= most:
                flag = "--" + name.replace("_", "-")
                raise StepliftError(f"{flag} is {value}; it must be from {least} to {most}")
        return self
