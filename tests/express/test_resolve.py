import pytest

from steplift import StepliftError
from steplift.step.express import compile_schema, compile_text
from steplift.step.express.doubts import doubts
from steplift.step.express.families import canonical, family
from tests.support import shared_files


def schema_of(body):
    return compile_text(f"SCHEMA s;\n{body}\nEND_SCHEMA;")


def names(items):
    return [item.name for item in items]


def test_a_select_extension_does_not_see_its_sibling():
    types = schema_of("""
        ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY; ENTITY d; END_ENTITY;
        TYPE base = EXTENSIBLE SELECT (a); END_TYPE;
        TYPE left = EXTENSIBLE SELECT BASED_ON base WITH (b); END_TYPE;
        TYPE right = SELECT BASED_ON base WITH (c); END_TYPE;
        TYPE lower = SELECT BASED_ON left WITH (d); END_TYPE;""").types
    assert names(types["base"].members) == ["a", "b", "c", "d"]
    assert names(types["left"].members) == ["a", "b", "d"]
    assert names(types["right"].members) == ["a", "c"]


DIAMOND = """
    ENTITY top; id : STRING; note : OPTIONAL STRING; owner : top; END_ENTITY;
    ENTITY left SUBTYPE OF (top); l : REAL; SELF\\top.owner RENAMED boss : left; END_ENTITY;
    ENTITY right SUBTYPE OF (top); r : REAL; SELF\\top.note : STRING; END_ENTITY;
    ENTITY both SUBTYPE OF (right, left); own : REAL;
    DERIVE SELF\\top.id : STRING := 'x'; chief : top := SELF\\top.owner; END_ENTITY;"""


def test_values_follow_the_order_of_supertypes():
    slots = schema_of(DIAMOND).layout(("BOTH",)).slots
    assert [slot.attribute.name for slot in slots] == ["id", "note", "owner", "r", "l", "own"]
    assert slots[0].derived.qualified == "both.id"
    assert not slots[1].optional
    assert (slots[2].type.name, names(slots[2].aliases)) == ("left", ["boss", "chief"])


def test_a_complex_record_is_bound_part_by_part():
    layout = schema_of(DIAMOND).layout(("RIGHT", "ALIEN", "LEFT"), (1, 2, 2), True)
    assert [slot and slot.attribute.name for slot in layout.slots] == ["r", None, None, "l", None]
    assert layout.unknown == ("ALIEN",)
    assert layout.faults == [
        "left takes 1 value (l), not 2",
        "the complex instance lacks the part top",
    ]


def test_use_passes_names_on_and_reference_does_not():
    schema = compile_text("""
        SCHEMA a; ENTITY one; part : hidden; END_ENTITY; ENTITY hidden; END_ENTITY;
          ENTITY two; END_ENTITY; ENTITY three; END_ENTITY; END_SCHEMA;
        SCHEMA b; USE FROM a (one AS uno); REFERENCE FROM a (two); USE FROM c; END_SCHEMA;
        SCHEMA c; USE FROM b; END_SCHEMA;""")
    assert list(schema.top.names) == ["uno"]
    assert list(schema.entities) == ["one", "hidden"]
    assert schema.layout(("UNO",)).parts == (schema.entities["one"],)


def test_tagged_remarks_define_declarations_and_members():
    schema = schema_of("""
        (*"s" All of
           it. *)
        --"e" An entity.
        ENTITY e; a : STRING; --"a" An attribute.
        WHERE WR1: a <> ''; --"WR1" Not empty.
        END_ENTITY;""")
    entity = schema.entities["e"]
    found = [schema.top.docs[""], entity.doc, entity.attributes[0].doc, entity.rules[0].doc]
    assert found == ["All of it.", "An entity.", "An attribute.", "Not empty."]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ENTITY e SUBTYPE OF (gone); END_ENTITY;", "2:22: gone is not a declared ENTITY"),
        ("ENTITY e SUBTYPE OF (e); END_ENTITY;", "2:8: e is built on itself"),
        ("TYPE t = LIST OF t; END_TYPE;", "2:6: t is built on itself"),
        ("ENTITY e; END_ENTITY; TYPE E = REAL; END_TYPE;", "2:28: E is already declared"),
        ("ENTITY e; a, a : REAL; END_ENTITY;", "2:14: e.a is declared twice"),
        ("ENTITY e; INVERSE i : e FOR gone; END_ENTITY;", "2:29: e has no attribute gone"),
        ("USE FROM absent;", "2:10: the schema absent is not among the files given"),
    ],
)
def test_errors_of_meaning_are_located(body, message):
    with pytest.raises(StepliftError, match=message):
        schema_of(body)


def test_endless_inheritance_is_refused():
    chain = "".join(f"ENTITY e{n} SUBTYPE OF (e{n + 1}); END_ENTITY;" for n in range(2000))
    with pytest.raises(StepliftError, match="more than 200 levels"):
        schema_of(f"{chain} ENTITY e2000; END_ENTITY;")


def test_a_doubtful_type_and_an_unknown_name_are_doubts():
    schema = schema_of(
        "ENTITY a; x : STRING; WHERE gone(x); END_ENTITY;\n"
        "ENTITY b SUBTYPE OF (a); SELF\\a.x : REAL; END_ENTITY;"
    )
    assert doubts(schema, schema.top) == [
        "<text>:2:29: a uses gone, which is not declared",
        "<text>:3:33: b.x is REAL, which does not narrow STRING of a.x",
    ]


def test_a_repeated_label_still_names_one_rule():
    schema = schema_of("ENTITY e; WHERE WR1: TRUE; WR1: FALSE; END_ENTITY;")
    assert [rule.label for rule in schema.all_rules()] == ["WR1", "WR1_2"]


@pytest.mark.parametrize("path", shared_files("schemas/long-forms/*.exp"))
def test_long_forms_compile(shared, path):
    schema = compile_schema([path])
    assert len(schema.entities) > 200
    assert schema.warnings == []
    assert schema.family == (
        "other" if "ifc" in path.name else "arm" if "arm" in path.name else "mim"
    )


@pytest.mark.parametrize(
    ("name", "alias", "kind"),
    [
        ("AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }", "ap214", "mim"),
        ("automotive_design_cc2", "ap214", "mim"),
        ("CONFIG_CONTROL_DESIGN", "ap203", "mim"),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {1 0}", "ap242", "mim"),
        ("AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF", "ap239_arm", "arm"),
        ("IFC4_ADD2_TC1", "ifc4", "other"),
    ],
)
def test_aliases(name, alias, kind):
    assert (canonical(name), family(name)) == (alias, kind)
