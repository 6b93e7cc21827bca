from datetime import UTC, datetime, timedelta
from itertools import combinations
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.facts.history import Stay
from steplift.facts.timeline import PALETTE, colours, layout, ticks
from steplift.web.drawing import timeline_svg


def stay(item, start, end, kind="realized", slot="L"):
    start, end = (datetime(t, 1, 1, tzinfo=UTC) if isinstance(t, int) else t for t in (start, end))
    return Stay("A", slot, item, start, end, kind, "urn:a", f"urn:{slot}", f"urn:{item}", ())


def test_plans_and_overlaps_go_below_and_gaps_stay():
    stays = [stay("p", 2019, 2021, "planned"), stay("a", 2020, 2022), stay("b", 2023, None)]
    timeline = layout([*stays, stay("c", 2021, 2022)])
    (lane,) = timeline.lanes
    placed = {bar.stay.item: (bar.track, bar.hatched) for bar in lane.bars}
    assert placed == {"a": (0, False), "b": (0, False), "c": (1, False), "p": (2, True)}
    open_bar = next(bar for bar in lane.bars if bar.stay.item == "b")
    assert open_bar.start.year == 2023
    assert open_bar.start < open_bar.end == timeline.end
    assert [label for _, label in ticks(timeline, 6)] == ["2019", "2020", "2021", "2022", "2023"]


def test_items_of_one_asset_differ_in_colour_in_any_order():
    stays = [stay(f"i{n}", 2000 + n, 2001 + n) for n in range(len(PALETTE))]
    assert set(colours(stays).values()) == set(PALETTE)
    assert colours(stays) == colours(reversed(stays))


def test_a_record_with_no_dates_has_no_axis():
    timeline = layout([stay("a", None, None)])
    (bar,) = timeline.lanes[0].bars
    assert (timeline.position(bar.start), timeline.position(bar.end)) == (0, 1)
    assert ticks(timeline) == []


def test_labels_are_drawn_whole():
    name = "<script>alert(1)</script>"
    start, end = datetime(2021, 7, 1, tzinfo=UTC), datetime(2023, 5, 1, tzinfo=UTC)
    only = Stay(name, name, name, start, end, "realized", "urn:a", "urn:s", "urn:i", ())
    timeline = layout([only])._replace(start=start, end=end)
    texts = list(ElementTree.fromstring(timeline_svg(timeline, lambda _: None)).iter("text"))
    assert [text.get("class") for text in texts if text.text == name] == ["asset", "slot", "item"]
    last = [text for text in texts if text.get("class") == "tick"][-1]
    assert last.text == "2023-05"
    assert float(last.get("x")) <= 975


near = st.integers(0, 10**6).map(lambda n: datetime(2020, 1, 1, tzinfo=UTC) + timedelta(seconds=n))
moments = st.none() | near | st.datetimes(timezones=st.just(UTC))
kinds = st.sampled_from(["realized", "planned"])


@settings(max_examples=60)
@given(st.lists(st.builds(stay, st.sampled_from("abc"), moments, moments, kinds), max_size=6))
def test_every_stay_is_a_bar_in_range_that_hides_no_other(stays):
    timeline = layout(stays)
    bars = [bar for lane in timeline.lanes for bar in lane.bars]
    assert len(bars) == len(stays)
    assert all(0 <= timeline.position(b.start) <= timeline.position(b.end) <= 1 for b in bars)
    for one, other in combinations(bars, 2):
        assert one.track != other.track or one.end <= other.start or other.end <= one.start
    assert len(ticks(timeline)) <= 11
