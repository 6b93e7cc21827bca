"""Limits on input, set well above real files. docs/limits.md lists them."""

MAX_NESTING = 100
"""Levels of brackets in a Part 21 value, an EXPRESS construct or a reference path."""

MAX_TOKEN = 10_000
"""Characters in a keyword, a name or a number."""

MAX_STRING = 256 * 2**20
"""Characters in one string or binary."""

MAX_UNPACKED = 2 * 2**30
"""Bytes that a zip or gzip file may unpack to."""

MAX_PACKING_RATIO = 200
"""How many times its packed size a file may unpack to, beyond the first 16 MiB."""

MAX_INHERITANCE = 200
"""Levels of supertypes, defined types or extensions above one declaration."""

MAX_QUERY_CHAIN = 3_000
"""Operators, keywords and groups in a row in a SPARQL query, outside VALUES."""

LONG_LINE = 2 * 2**20
"""Not a limit: a line of RDF with more bytes may hold a string that Oxigraph cannot parse."""
