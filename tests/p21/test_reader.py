import json

import pytest

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_NESTING, MAX_TOKEN
from steplift.step.p21 import reader
from steplift.step.p21.population import (
    DERIVED,
    AnchorEntry,
    Binary,
    Enum,
    Form,
    Named,
    Real,
    Ref,
    Resource,
    Section,
    Typed,
)
from steplift.step.p21.reader import read_population
from steplift.step.p21.writer import part21
from tests.rdf.helpers import THIRD_EDITION, differences, exact, told
from tests.support import exchange_text, parse_population


def values_of(text):
    return parse_population(exchange_text(f"#1=A({text});")).instances[1].values


def refusal(text, **options):
    with pytest.raises(StepliftError) as caught:
        parse_population(text, "a.stp", **options)
    return caught.value


def test_every_kind_of_value():
    found = values_of("$,*,#7,-3,+2.5E-3,'x',.t.,\"0ff\",(),((1),(2,3)),m(N((1.))),@2,#inch")
    expected = (
        *(None, DERIVED, Ref(7), -3, 0.0025, "x", Enum("T"), Binary("0FF"), (), ((1,), (2, 3))),
        *(Typed("M", Typed("N", (1.0,))), Named("@2"), Named("#INCH")),
    )
    assert exact(found) == exact(expected)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("1.E-07", False),
        ("1000.000000000000000", False),
        ("0.017453292519943295", False),
        ("0.0000000000000000000", False),
        ("7.450000000000000178", True),
        ("0.30000000000000001", True),
        ("1.E999", True),
        ("1.E-999", True),
    ],
)
def test_a_real_keeps_its_text_only_where_a_double_would_lose_digits(text, kept):
    (value,) = values_of(text)
    assert value == float(text)
    assert type(value) is (Real if kept else float)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a''b", "a'b"),
        ("a'\r\n'b", "a'b"),
        ("/* ; */ ENDSEC; #2=B();", "/* ; */ ENDSEC; #2=B();"),
        (r"\X\E9\X2\00E9\X0\\X4\000000E9\X0\\S\i", "éééé"),
        ("\\X2\\00\nE9\\X0\\", "é"),
        ("\\X2\\D83D\\X0\\\\X2\\DE80\\X0\\", "🚀"),
        (r"a\S\'", "a§"),
        (r"a\S\''b", "a§b"),
        (r"\\S\\", "\\S\\"),
        (r"\PB\\S\9", "š"),
    ],
)
def test_strings(written, meant):
    assert told(values_of, f"'{written}',1") == ((meant, 1), [])


@pytest.mark.parametrize("text", [r"C:\dir", "end\\", "\\X2\\D83D\\X0\\", "\\X2\\12\\X0\\"])
def test_a_faulty_directive_stays_as_written_with_one_warning(text):
    found, warnings = told(values_of, f"'{text}',\n'{text}'")
    assert found == (text, text)
    assert len(warnings) == 1
    assert warnings[0].startswith("<text>:8: ")


def test_layout_of_the_text_means_nothing():
    data = "/* a\n*/ #2 =\t( b ( 1 ) /**/ a ( ) ) ;\n\n#1=C(12\n34.5,#\n2);#3=C(1.,#2);"
    instances = parse_population(exchange_text(data).lower()).instances
    assert [(i.number, i.line) for i in instances.values()] == [(2, 9), (1, 11), (3, 13)]
    assert instances[2].form == Form(("B", "A"), (1, 0), True)
    assert instances[1].values == (1234.5, 2)
    assert instances[1].form is instances[3].form


def test_third_edition_sections():
    population = parse_population(THIRD_EDITION)
    assert population.anchors == [
        AnchorEntry("slot", Ref(1), (("note", "first"), ("Seen", (Resource("b.stp#x"), 2)))),
        AnchorEntry("far", Resource("https://example.org/far")),
    ]
    assert population.references == {"#9": "parts/b 1.stp#x", "@4": "https://example.org/v#4"}
    assert population.external == {9}
    assert population.sections == [Section((name, ("S",)), 1) for name in ("one", "two")]
    assert not differences(population, parse_population("".join(part21(population))))


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        ("#1=A(1,,2);", 8, "expected a value, found ','"),
        ("#1=A(1 2);", 8, "expected ',' or ')', found '2'"),
        ("#1=A(1,);", 8, "expected a value"),
        ("#1=A(B);", 8, "expected a value, found 'B'"),
        ("#1=A(B(1,2));", 8, "one value after the type"),
        ("#1=A(1)\n#2=A(1);", 9, "expected ';'"),
        ("#1=A();\n#01=A();", 9, "repeated: line 8"),
        ("#0=A();", 8, "start at 1"),
        ("#1=();", 8, "the name of an entity"),
        ("#1='A'(1);", 8, "the name of an entity"),
        ("1=A();", 8, "expected an instance"),
        ("#1=A(#1_0);", 8, "expected a value"),
        ("#1=A(#١);", 8, "expected a value"),
        ('#1=A("text");', 8, "single quotes"),
        ("#1=A('x);", 8, "never closed"),
        ("#1=A('x);\n#2=A('y');", 9, "starts on line 8 may lack a quote"),
        ("#1=A(); /* x", 8, "never closed"),
        ("#1=&SCOPE #2=A(); ENDSCOPE A();", 8, "&SCOPE"),
        ("#1=A" + "(" * 100_000 + ")" * 100_000 + ";", 8, f"limit of {MAX_NESTING}"),
        ("#1=A(" + "B(" * 200 + "1" + ")" * 201 + ";", 8, f"limit of {MAX_NESTING}"),
        ("#1=" + "A" * (MAX_TOKEN + 1) + "();", 8, "limit of 10,000"),
        ("#1=A(1." + "1" * MAX_TOKEN + ");", 8, "limit of 10,000"),
        ("#1=A(" + "1" * 5000 + ");", 8, "limit of 4,300"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_has_its_line_and_cause(data, line, cause):
    error = refusal(exchange_text(data))
    assert (error.file, error.line) == ("a.stp", line)
    assert cause in error.cause


def test_a_file_cut_anywhere_is_refused_as_truncated():
    text = exchange_text("#1=A('x',(1.5,#2),.T.); /* c */\n#2=(B()C(D(1)));").rstrip()
    for end in range(len("ISO-10303-21;"), len(text)):
        assert "truncated" in refusal(text[:end]).cause, text[:end]


@pytest.mark.parametrize("text", ["", " \n", "solid cube\n", "<?xml version='1.0'?>", "\0\0"])
def test_what_is_not_step(text):
    assert refusal(text).cause.startswith("not a STEP file")


def test_text_after_the_end():
    whole = exchange_text("#1=A();")
    assert told(parse_population, whole + "\n\x1a\0")[1] == []
    assert "ignored" in told(parse_population, whole + "saved at noon")[1][0]
    assert "SIGNATURE" in told(parse_population, whole + "SIGNATURE QUJD ENDSEC;")[1][0]
    assert "second exchange file" in refusal(whole * 2).cause


def test_keep_going_skips_and_lists_only_the_faulty():
    data = "#1=A(1);\n#2=A(,);\n#3=A('x);\n#4=A('y');\n#4=B();\n#5=A(1)\n#6=A(2);\n#7=A(("
    population, warnings = told(parse_population, exchange_text(data), keep_going=True)
    assert list(population.instances) == [1, 4, 6]
    assert [text.split(": ")[1] for text in population.skipped] == [
        f"skipped #{number}" for number in (2, 3, 4, 5, 7)
    ]
    assert len(warnings) == 5


def test_keep_going_salvages_a_truncated_file():
    text = exchange_text("#1=A(1);\n#2=A('x',2);")
    for cut in ("x',2", ",2", "ENDSEC;\nEND"):
        population, warnings = told(parse_population, text[: text.index(cut)], keep_going=True)
        assert 1 in population.instances
        assert "truncated" in warnings[0]


def test_keep_going_does_not_search_for_the_end_of_a_comment_for_ever():
    data = "#1=A();" + "".join(f"#{n}=A(/*);" for n in range(2, 20_000))
    population, warnings = told(parse_population, exchange_text(data), keep_going=True)
    assert len(warnings) < 10
    assert "the rest of the file" in population.skipped[-1]


def test_stretches_may_end_anywhere(monkeypatch):
    data = "".join(f"#{n}=A('a;''b;\n',/* ; */{n},\n(#1));\n" for n in range(1, 30))
    for size in (1, 7, 23, 64, 200):
        monkeypatch.setattr(reader, "STRETCH", size)
        instances = parse_population(exchange_text(data)).instances.values()
        expected = [(5 + 3 * n, ("a;'b;", n, (1,))) for n in range(1, 30)]
        assert [(i.line, i.values) for i in instances] == expected


def test_shared_strings(shared):
    folder = shared / "cases" / "syntax"
    population, _ = told(read_population, folder / "strings.stp")
    expected = json.loads((folder / "strings.json").read_text("utf-8"))
    assert [instance.values[0] for instance in population.instances.values()] == expected


def test_shared_syntax_cases(shared):
    lenient = ("bom", "utf_encoding", "reverse_string", "header_fields", "header_entity_fields")
    paths = sorted((shared / "cases" / "syntax").glob("*.ifc"))
    assert paths
    for path in paths:
        if path.stem.startswith("fail") and not path.stem.endswith(lenient):
            with pytest.raises(StepliftError) as caught:
                read_population(path)
            assert caught.value.line
        else:
            assert bool(told(read_population, path)[1]) == path.stem.startswith("fail"), path.name


def test_shared_instance_counts(shared):
    folder = shared / "files" / "step"
    for name, facts in json.loads((folder / "expected.json").read_text("utf-8")).items():
        population = read_population(folder / name, encoding=facts["encoding"])
        assert len(population.instances) == facts["instances"], name
