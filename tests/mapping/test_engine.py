"""What each piece of the notation does."""

import sys

import pytest

from steplift.step.mapping import doubts
from steplift.step.mapping.view import summary
from steplift.step.p21.population import Origin
from tests.mapping.views import ITEM, population, records, toy_view

DATA = """#1=THING('a');#2=SPECIAL('B_b ',.LIGHT_RED.);#3=MEASURED('c',POSITIVE_SIZE(2.));
#4=MEASURED('d',WORDS('x'));#10=TAG('x',(#2,#1));#11=TAG('y',(#2,#3));#20=LINK(#1,#2);#21=LINK(#2,#3);"""


@pytest.mark.parametrize(
    ("path", "numbers"),
    [
        ("thing", [1, 2, 3, 4]),
        ("special <= thing", [2]),
        ("thing => special", [2]),
        ("thing !{thing => special}", [1, 3, 4]),
        ("(special) (measured)", [2, 3, 4]),
        ("thing {thing.name = 'a'}", [1]),
        ("thing {thing.name = 'A'}", []),
        ("thing {thing.name ~ 'b b'}", [2]),
        ("special.colour = .LIGHT_RED.", [2]),
        ("special.colour = 'light red'", [2]),
        ("measured.quantity = 2", [3]),
        ("measured.quantity -> amount = size", [3]),
        ("measured.quantity -> amount = words", [4]),
        ("measured.quantity -> amount = weight", []),
        ("thing <- tag.items[i]", [1, 2, 3]),
        ("thing <- tag.items[2]", [1, 3]),
        ("thing <- tag.items[i] tag.word = 'y'", [2, 3]),
        ("thing.tags[i] -> tag tag.word = 'y'", [2, 3]),
        ("thing = tagged *> more_tagged <* tagged <- tag.items[i]", [1, 2, 3]),
        ("thing [<- link.source] [<- link.target]", [2]),
        ("thing <- (link.source) (link.target)", [1, 2, 3]),
        ("thing (<- link.source link.target)* measured", [1, 2, 3, 4]),
        ("thing (<- link.source link.target)* special", [1, 2]),
        ("tag.items[2] -> measured", [11]),
        ("tag.items[3]", []),
        ("thing => absent", []),
        ("thing !{<- absent.items[i]}", [1, 2, 3, 4]),
        ("thing (absent.x) (thing.absent) (special)", [2]),
    ],
)
def test_which_instances_a_path_selects(path, numbers):
    assert list(toy_view(f"ENTITY Item: {path}; END_ENTITY;", DATA).instances) == numbers


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("special.colour", "'light red'"),
        ("'it''s'", "'it''s'"),
        ("measured.quantity ELSE thing.name", "'B_b '"),
        ("special.colour + '/' + thing.name", "'light red/B_b '"),
        ("special.colour + measured.quantity", "$"),
        ("thing <- link.target link.source -> thing thing.name", "'a'"),
        ("thing.nick", "'x'"),
    ],
)
def test_which_value_a_path_gives(path, value):
    derive = "DERIVE nick: <- tag.items[i] {tag.word = 'x'} tag.word;"
    view = toy_view(f"{derive} ENTITY Item: special; label: {path}; END_ENTITY;", DATA)
    assert records(view) == {2: f"ITEM({value})"}
    assert doubts(view) == []


def test_the_most_specific_entity_wins_and_siblings_make_a_complex_instance():
    mapping = f"""{ITEM}
    ENTITY Toned: special; colour: special.colour; label: 'toned'; END_ENTITY;
    ENTITY Red: thing <- tag.items[i] tag.word = 'x'; END_ENTITY;
    ENTITY Preset: thing.name = 'd'; END_ENTITY;"""
    view = toy_view(mapping, DATA)
    assert records(view) == {
        1: "RED('a')",
        2: "ITEM+RED+TONED('toned',.LIGHT_RED.)",
        3: "ITEM('c')",
        4: "PRESET(*)",
    }
    assert view.instances[2].form[1:] == ((1, 0, 1), True)
    assert [view.instances[n].line for n in (1, 4)] == [8, 9]
    assert (view.file, view.digest, view.origins) == ("test.stp", population(DATA).digest, {})


def test_typed_values_take_the_types_of_the_arm():
    data = "".join(
        f"#{number}=MEASURED('',{value});"
        for number, value in enumerate(["POSITIVE_SIZE(2.)", "WEIGHT(3.)", "WORDS('x')"], 1)
    )
    view = toy_view("ENTITY Sized: measured; quantity: measured.quantity; END_ENTITY;", data)
    assert list(records(view).values()) == [
        "SIZED($,SIZE(2.))",
        "SIZED($,ANY_NUMBER(3.))",
        "SIZED($,ANY_TEXT('x'))",
    ]


def test_a_further_object_has_a_fresh_number_and_an_origin():
    note = "ENTITY Note AS note: special; about: IDENTICAL MAPPING; END_ENTITY;"
    view = toy_view(ITEM + note, "#2=SPECIAL('b',.BLUE.);#7=LINK(#2,$);")
    assert records(view) == {2: "ITEM('b')", 8: "NOTE(#2)"}
    assert view.origins == {8: Origin(2, "note")}


def test_an_unrelated_entity_that_starts_from_a_supertype_waits_to_be_used():
    mapping = ITEM + "ENTITY Flag: special; raised: TRUE; END_ENTITY;"
    mapping += "ENTITY Note: link; about: link.source; END_ENTITY;"
    view = toy_view(mapping, "#1=SPECIAL('a',.BLUE.);#2=SPECIAL('b',.BLUE.);#3=LINK(#2,$);")
    assert records(view) == {1: "FLAG(.T.)", 2: "FLAG(.T.)", 3: "NOTE(#4)", 4: "ITEM('b')"}
    assert view.origins == {4: Origin(2, "item")}


def test_when_used_makes_only_what_is_referred_to():
    mapping = ITEM.replace("Item:", "Item WHEN USED:")
    view = toy_view(mapping + "ENTITY Note: link; about: link.target; END_ENTITY;", DATA)
    assert sorted(view.instances) == [2, 3, 20, 21]


def test_each_makes_an_object_for_every_value_and_a_set_gets_them_all():
    mapping = f"""{ITEM}
    ENTITY Note: tag; EACH about: tag.items[i]; END_ENTITY;
    ENTITY Remarks: link; notes: link <- tag.items[i]; END_ENTITY;"""
    view = toy_view(mapping, "#1=THING('a');#2=THING('b');#3=LINK(#1,$);#4=TAG('',(#1,#3,#2));")
    assert records(view) == {
        1: "ITEM('a')",
        2: "ITEM('b')",
        3: "REMARKS((#4,#5))",
        4: "NOTE(#1)",
        5: "NOTE(#2)",
    }
    assert view.origins == {5: Origin(4, "note_2")}
    assert [(d.number, d.kind) for d in doubts(view)] == [(4, "unmapped")]


@pytest.mark.parametrize(
    ("entity", "expected"),
    [("Crowd", ["CROWD((#2,#1))", "CROWD(())"]), ("Queue", ["QUEUE((#2,#1,#2))", "QUEUE($)"])],
)
def test_aggregates(entity, expected):
    mapping = f"{ITEM} ENTITY {entity}: tag; people: tag.items[i]; END_ENTITY;"
    view = toy_view(mapping, "#1=THING('');#2=THING('');#3=TAG('',(#2,#1,#2));#4=TAG('',());")
    assert list(records(view).values())[2:] == expected


def test_an_array_keeps_its_gaps():
    mapping = ITEM + "ENTITY Row: row; cells: row.cells[i]; END_ENTITY;"
    assert records(toy_view(mapping, "#1=THING('');#2=ROW(($,#1,$));"))[2] == "ROW(($,#1,$))"


def test_nothing_is_settled_in_silence():
    mapping = """ENTITY Toned: special; label: <- tag.items[i] tag.word; colour: special.colour;
    END_ENTITY; ENTITY Note: link; about: link.source -> thing; END_ENTITY;"""
    data = """#1=SPECIAL('',.BLUE.);#3=TAG('y',(#1));#2=TAG('x',(#1));#4=THING('');
    #5=LINK(#4,$);#6=LINK(#99,$);"""
    view = toy_view(mapping, data)
    assert records(view) == {1: "TONED('x',$)", 5: "NOTE($)", 6: "NOTE($)"}
    lost = "has no ARM counterpart that this attribute can hold"
    several = "the attribute holds one value, but the MIM gives 'x', 'y'; the first is used"
    assert doubts(view) == [
        (1, 8, "Item.label", "several", several),
        (1, 8, "Toned.colour", "unmapped", f"'BLUE' {lost}"),
        (5, 9, "Note.about", "unmapped", f"#4 (thing) {lost}"),
        (6, 9, "Note.about", "unmapped", f"#99 {lost}"),
    ]
    assert "(2 in Note.about, 1 in Toned.colour)" in summary(doubts(view))
    assert "several values (1 in Item.label)" in summary(doubts(view))


def test_known_parts_of_a_complex_instance_map():
    view = toy_view(ITEM, "#1=(ALIEN(1,2)THING('a'));#2=ALIEN('b');")
    assert records(view) == {1: "ITEM('a')"}


def test_no_recursion_follows_a_long_chain():
    length = 3 * sys.getrecursionlimit()
    data = "".join(f"#{n}=TAG('',(#{n + 1}));" for n in range(1, length)) + f"#{length}=TAG('',());"
    mapping = """ENTITY Item WHEN USED: tag {tag.items[i] /MAPPING_OF(Item)/ ELSE tag}; END_ENTITY;
    ENTITY Note WHEN USED: tag; END_ENTITY;
    ENTITY Remarks: tag !{<- tag.items[i]}; notes: tag (tag.items[i])*; END_ENTITY;
    ENTITY Note; about: tag.items[i]; END_ENTITY;"""
    assert len(toy_view(mapping, data).instances) == 2 * length


def test_a_hub_is_walked_once():
    """Work is counted in calls, since a clock would make the test uncertain."""

    def calls(size):
        things = "".join(f"#{n}=THING('{n}');" for n in range(2, size))
        hub = f"#1=TAG('',({','.join(f'#{n}' for n in range(2, size))}));"
        mapping = (
            "ENTITY Item: thing <- tag.items[i] !{tag.items[i] thing.name = 'no'}; END_ENTITY;"
        )
        events = []
        sys.setprofile(lambda frame, event, argument: events.append(None))
        try:
            view = toy_view(mapping, hub + things)
        finally:
            sys.setprofile(None)
        assert len(view.instances) == size - 2
        return len(events)

    assert calls(1000) < 12 * calls(100)
