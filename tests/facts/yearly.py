"""An invented fleet as its records would arrive: a file a year, from two kinds of system."""

import random
from dataclasses import replace

from tests.generators import make_fleet as generator


def split_by_year(folder, assets=6, seed=1):
    """Write the files, ARM and MIM by turns, each numbered from #1. Return their paths, and the
    fleet's true history as CSV.

    A year's file tells of each stay that was running in that year, and gives its end only if that
    had come. So most stays are stated two or three times, and closed by the last.
    """
    stays = generator.invent(assets, random.Random(seed))
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for year in range(2015, 2026):
        exchange = generator.Exchange(year % 2 == 1, random.Random(year))
        for stay in stays:
            if stay.kind == "planned":
                if year >= 2024:
                    exchange.stay(stay)
            elif stay.start.utc.year <= year <= (stay.end.utc.year if stay.end else year):
                ended = stay.end and stay.end.utc.year == year
                exchange.stay(stay if ended else replace(stay, end=None))
        paths.append(folder / f"{year}.stp")
        exchange.write(paths[-1], shuffle=year % 3 == 0)

    def stamp(moment):
        return moment.utc.strftime("%Y-%m-%dT%H:%M:%SZ") if moment else ""

    rows = sorted((s.asset, s.slot, s.item, stamp(s.start), stamp(s.end), s.kind) for s in stays)
    return paths, "asset,slot,item,start,end,kind\n" + "".join(",".join(r) + "\n" for r in rows)
