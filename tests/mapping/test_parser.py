"""Any text gives a mapping or an error with its place."""

import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.base.errors import StepliftError
from steplift.step.mapping.check import faults
from steplift.step.mapping.engine import run
from steplift.step.mapping.parser import parse_mapping, read_mapping
from tests.mapping.views import ITEM, population, records, toy_schemas


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("thing", "1:1: expected ENTITY or DERIVE, found 'thing'"),
        ("ENTITY Item: thing;", "1:20: expected an attribute or END_ENTITY, found the end"),
        ("ENTITY Item: ;", "1:14: expected a path, found ';'"),
        ("ENTITY Item:\n  thing {thing;", "2:15: expected '}', found ';'"),
        ("ENTITY Item: thing <- ;", "1:23: expected entity.attribute after '<-'"),
        ("ENTITY Item: thing <- tag;", "1:23: expected entity.attribute after '<-'"),
        ("ENTITY Item: thing => => x;", "1:23: expected a name after '=>'"),
        ("ENTITY Item: thing.name ~ x;", "1:27: expected a text after '~'"),
        ("ENTITY Item: thing.name = 'a;\n'", "1:27: this text has no closing quote"),
        ("\n (* open", "2:2: this remark is never closed"),
        ("ENTITY Item: tag.items[0];", "1:23: members are counted from 1"),
        ("ENTITY Item: thing /FOO(x)/;", "1:21: expected MAPPING_OF"),
        ("ENTITY Item WHEN: thing;", "1:17: expected USED"),
        ("ENTITY Item: é", "1:14: unexpected character 'é'"),
        ("ENTITY Item: a.b = 1.e999;", "1:20: this number is too large"),
        pytest.param("ENTITY Item: " + "(" * 5000, "nest more than 100 deep", id="deep"),
        pytest.param("ENTITY " + "x" * 20000, "1:8: a token has more than", id="long"),
    ],
)
def test_errors_are_located(text, message):
    with pytest.raises(StepliftError, match=r"^m\.map:\d+:\d+: ") as caught:
        parse_mapping(text, "m.map")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("ENTITY", "entity").replace("thing", "THING").encode(),
        lambda text: text.replace(" ", "\t").encode() + b"\n\n",
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode() + b"\x1a",
    ],
)
def test_files_as_people_save_them(tmp_path, save):
    text = (
        "-- größe\nENTITY Item: thing \\\n {thing.name = 'é''s'};\n label: thing.name;\nEND_ENTITY;"
    )
    path = tmp_path / "é.map"
    path.write_bytes(save(text))
    data = population("#1=THING('\\X\\E9''s');#2=THING('b');")
    assert list(run(data, *toy_schemas(), [read_mapping(path)]).instances) == [1]


def test_a_path_too_long_to_follow_is_an_error():
    mapping = parse_mapping("ENTITY Item: thing" + " {thing.name}" * 5000 + "; END_ENTITY;", "m")
    with pytest.raises(StepliftError, match="too many steps"):
        run(population("#1=THING('a');"), *toy_schemas(), [mapping])


WORDS = """ENTITY END_ENTITY; DERIVE EACH AS WHEN USED ELSE IDENTICAL MAPPING Item label: : ;
( ) [ ] { } !{ <= => -> <- *> <* = ~ + * / [i] [2] thing tag.items 'a' ' 3 .BLUE. TRUE
(* *) -- \\ MAPPING_OF"""


@settings(max_examples=300)
@given(st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=3), max_size=25), st.booleans())
def test_any_text_parses_or_is_refused_with_its_place(words, inside):
    text = ("ENTITY Item: " if inside else "") + " ".join(words)
    try:
        assert parse_mapping(text, "m.map").source.text == text
    except StepliftError as error:
        assert 1 <= error.line <= text.count("\n") + 1
        assert error.column >= 1


STEPS = """thing, special, tagged, size, nothing, thing.name, thing.nick, thing.tags[i], tag.items,
tag.items[2], link.source, link.target, measured.quantity, special.colour, size[i], row.cells,
<- tag.items[i], <- link.source, <- thing.nick, => special, = 'a', = 2, ~ 'A', 'x', TRUE,
/MAPPING_OF(Item)/, /MAPPING_OF(Note)/, /MAPPING_OF(size)/"""
SHAPES = ["{} {}", "({}) ({})", "[{}] [{}]", "{} {{{}}}", "{} !{{{}}}", "({} ELSE {})"]
SHAPES += ["({} + {})", "{} thing ({})*"]
PATHS = st.recursive(
    st.sampled_from([step.strip() for step in STEPS.split(",")]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=6,
)
TARGETS = [
    "Item label",
    "Note about",
    "Crowd people",
    "Sized quantity",
    "Toned colour",
    "Row cells",
]
DATA = """#1=THING('a');#2=SPECIAL('b',.BLUE.);#3=MEASURED('c',SIZE(2.));#4=TAG('t',(#1,#2,#5,#99));
#5=LINK(#1,#2);#6=LINK(#2,#1);#7=LINK(#3,$);#8=THING(#1);#9=TAG(1,((#1)),2);#10=ROW((#1,$,'x'));
#11=LINK();#12=MEASURED(*,WEIGHT((1.,#1)));"""


@settings(max_examples=250)
@given(
    st.sampled_from(["thing", "tag", "link", "row"]),
    PATHS,
    st.sampled_from(TARGETS),
    st.sampled_from(["", "EACH"]),
    PATHS,
)
def test_any_path_checks_and_runs_and_leaves_no_reference_dangling(head, test, target, each, path):
    entity, attribute = target.split()
    text = f"{ITEM} ENTITY {entity}: {head} {test}; {each} {attribute}: {head} {path}; END_ENTITY;"
    try:
        mapping = parse_mapping(text, "m.map")
    except StepliftError as error:
        assert error.line == 2
        return
    assert all(fault.error.line == 2 for fault in faults(mapping, *toy_schemas(), ()))
    view = run(population(DATA), *toy_schemas(), [mapping])
    cited = {word for text in records(view).values() for word in text.split("#")[1:]}
    assert {int(word.split(",")[0].rstrip(")")) for word in cited} <= set(view.instances)
