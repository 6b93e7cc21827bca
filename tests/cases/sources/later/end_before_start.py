"""Give each occupancy in an N-Triples file an end before its start."""

import sys
from pathlib import Path

path = Path(sys.argv[1])
lines = path.read_text().splitlines(keepends=True)
starts = [line for line in lines if "core#start> " in line and "2020-01-01" in line]
ends = [
    line.replace("core#start>", "core#end>").replace("2020-01-01", "2019-01-01") for line in starts
]
path.write_text("".join(lines + ends))
