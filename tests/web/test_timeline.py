from datetime import UTC, datetime, timedelta
from itertools import combinations
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_hex

import steplift
from steplift.views.reader import Period, ThingView
from steplift.views.timeline import PALETTE, colours, layout, ticks
from steplift.views.web.drawing import timeline_svg


def stay(item, start, end, kind="realized", slot="L"):
    start, end = (datetime(t, 1, 1, tzinfo=UTC) if isinstance(t, int) else t for t in (start, end))
    return Period(
        "", kind, *(ThingView(f"urn:{id_}", id_) for id_ in ("A", slot, item)), start, end
    )


def test_plans_and_overlaps_go_below_and_gaps_stay():
    stays = [stay("p", 2019, 2021, "planned"), stay("a", 2020, 2022), stay("b", 2023, None)]
    timeline = layout([*stays, stay("c", 2021, 2022)])
    (lane,) = timeline.lanes
    placed = {bar.stay.item.id: (bar.track, bar.hatched) for bar in lane.bars}
    assert placed == {"a": (0, False), "b": (0, False), "c": (1, False), "p": (2, True)}
    open_bar = next(bar for bar in lane.bars if bar.stay.item.id == "b")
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
    start, end = datetime(2021, 7, 1, tzinfo=UTC), datetime(2023, 7, 1, tzinfo=UTC)
    only = Period("", "realized", *(ThingView(f"urn:{n}", name) for n in "asi"), start, end)
    timeline = layout([only])._replace(start=start, end=end)
    texts = list(ElementTree.fromstring(timeline_svg(timeline, lambda _: None)).iter("text"))
    assert [text.get("class") for text in texts if text.text == name] == ["asset", "slot", "item"]
    last = [text for text in texts if text.get("class") == "tick"][-1]
    assert last.text == "2023-07"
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


def drawn(source, **filters):
    with steplift.open(source) as data:
        figure = data.plot_timeline(**filters)
    colours_ = [c for c in figure.axes[0].collections if c.zorder == 2]
    return [text.get_text() for text in figure.axes[0].texts], colours_


def test_an_asset_shows_what_was_nested_in_it_and_where_the_record_ends(tmp_path):
    (tmp_path / "stays.csv").write_text(
        "asset,slot,item,start,end,kind\nA,L,E1,2020-01-01,2021-01-01,\nA,L,E2,2021-01-01,,\n"
        "E1,C/1,D1,2019-01-01,,\nE2,C/1,D2,2019-01-01,2020-06-01,\nE2,C/1,D3,2020-06-01,,\n"
        "A,L,E3,2030-01-01,,planned\n"
    )
    (tmp_path / "flights.csv").write_text("asset,date,hours,cycles\nA,2022-03-04,5,2\n")
    steplift.load(tmp_path, store=tmp_path / "store")
    for source in (list(tmp_path.glob("*.csv")), tmp_path / "store"):
        texts, _ = drawn(source, asset="A")
        assert {"C/1", "D1", "D3", "the record ends 2022-03-04"} <= set(texts)
        assert "D2" not in texts
        assert "D1" not in drawn(source, asset="A", at="2021-06-01")[0]
        # D2 was never on the wing, so its engine keeps a lane of its own.
        texts, _ = drawn(source)
        assert ("D2" in texts, texts.count("E1"), texts.count("E2")) == (True, 1, 2)


def test_things_that_differ_only_in_their_part_differ_in_colour(tmp_path):
    path = tmp_path / "stays.csv"
    path.write_text("asset,slot,item,part,start\nA,L,7,pump,2020-01-01\nA,R,7,fan,2020-01-01\n")
    one, other, *_legend = drawn(path)[1]
    assert {to_hex(c.get_facecolor()[0]) for c in (one, other)} == set(PALETTE[:2])
