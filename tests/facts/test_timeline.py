"""The index of periods finds what a comparison with each of them finds."""

import random

from steplift.base.timeline import Timeline


def test_it_finds_the_periods_that_overlap_in_their_original_order():
    rng = random.Random(1)
    for _ in range(200):
        # Some are empty or reversed.
        periods = [(rng.randrange(20), rng.randrange(20)) for _ in range(rng.randrange(25))]
        timeline = Timeline(periods, lambda period: period)
        for since, till in ((rng.randrange(20), rng.randrange(20)) for _ in range(10)):
            expected = [(start, end) for start, end in periods if start < till and since < end]
            assert timeline.during(since, till) == expected
