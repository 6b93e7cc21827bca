"""How time and memory grow with the input, for fleets and for awkward shapes of data."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measure import STEPLIFT, Cost, grown, heading, make_fleet, measure, row


def exchange(records: Iterable[str], schema: str = "STEPLIFT_ARM") -> str:
    data = "".join(f"#{number}={record};\n" for number, record in enumerate(records, 1))
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
        f"FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\n"
        f"DATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
    )


def aggregate(size: int) -> Iterator[str]:
    yield from (f"PRODUCT_AS_INDIVIDUAL('{n}',$,$)" for n in range(size))
    members = ",".join(f"#{n + 1}" for n in range(size))
    yield f"IDENTIFICATION_ASSIGNMENT('lot 1','lot',$,({members}))"


def hub(size: int) -> Iterator[str]:
    yield "PRODUCT_AS_INDIVIDUAL('hub',$,$)"
    yield from (f"PRODUCT_AS_REALIZED('{n}',$,#1)" for n in range(size))


def string(size: int) -> Iterator[str]:
    text = "it''s \\X2\\0434\\X0\\ and plain text; " * 8 * size
    yield f"PRODUCT_AS_INDIVIDUAL('1','{text}',$)"


def chain(size: int) -> Iterator[str]:
    yield "TIME_UNIT('second',.T.)"
    yield "DURATION(#1,ANY_NUMBER_VALUE(1.))"
    yield "EVENT('0','first',$,#4,$)"
    yield "CALENDAR_DATE(2020,1,1)"
    yield from (f"RELATIVE_EVENT('{n}','',$,$,$,#{n + 4 if n else 3},#2)" for n in range(size))


def _write(path: Path, shape: Callable[[int], Iterator[str]], size: int) -> None:
    path.write_text(exchange(shape(size)))


def _costs(path: Path) -> list[Cost]:
    triples = path.with_suffix(".nt")
    return [
        measure(*STEPLIFT, "lift", path, "-o", triples),
        measure(*STEPLIFT, "validate", path),
        measure(*STEPLIFT, "history", path, "--format", "csv"),
        measure(*STEPLIFT, "lower", triples, "-o", path.with_name("back.stp")),
    ]


def run(shared: Path, scratch: Path) -> None:
    path = scratch / "growing.stp"

    def shaped(shape: Callable[[int], Iterator[str]], scale: int) -> None:
        # A child's peak memory starts from its parent's, so this process has to stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write, path, shape, 10_000 * scale).result()

    inputs: dict[str, Callable[[int], object]] = {
        "ARM fleet, 2,000 assets": lambda scale: make_fleet(path, 200 * scale),
        "MIM fleet, 2,000 assets": lambda scale: make_fleet(path, 200 * scale, "mim"),
        "one aggregate of 100,000": partial(shaped, aggregate),
        "100,000 references to one instance": partial(shaped, hub),
        "one string of 27 MB": partial(shaped, string),
        "a chain 100,000 deep": partial(shaped, chain),
    }
    heading("input", "`lift`", "`validate`", "`history`", "`lower`")
    for name, write in inputs.items():
        write(1)
        tenth = _costs(path)
        write(10)
        row(name, *map(grown, tenth, _costs(path)))
