"""A line break means nothing, wherever it falls; nor does a print directive."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.step.p21.encoding import decode_exchange
from steplift.step.p21.population import Binary
from steplift.step.p21.writer import spelled
from tests.p21.strategies import values
from tests.rdf.helpers import THIRD_EDITION, exact, told
from tests.support import exchange_text, parse_population

AWKWARD = r"""/* it's * a / comment; #9=X(); **/ #1=A('a');/**/#22=(B(-1.5E-3,.RED.)C(D(12),*));
#3=A('\S\'','\S\''a','\\','\\S\\','\PE\\S\a','\X\E9\X2\00E9D83DDE00\X0\\S\'','\X4\0001F600\X0\');
#4=A('it''s','''','\N\\S\'','/* no comment */','C:\parts',"0F\N\F",#22,@PI)\N\;\F\ /* d */
#50=!OWN('ENDSEC;');"""


def content(text, keep_going=False):
    population, warnings = told(parse_population, text, keep_going=keep_going)
    instances = [(i.number, i.form, exact(i.values)) for i in population.instances.values()]
    rest = population.header, population.sections, population.anchors, population.references
    return instances, rest, len(warnings)


def wrapped(text, width, end):
    return end.join(text[start : start + width] for start in range(0, len(text), width))


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("text", [exchange_text(AWKWARD), THIRD_EDITION], ids=["tokens", "anchors"])
def test_a_file_wrapped_at_every_width_reads_the_same(text, end):
    text = text.replace("\n", "")
    expected = content(text)
    for width in range(1, len(text)):
        assert content(wrapped(text, width, end)) == expected, width


def test_the_awkward_file_is_read_right():
    instances = told(parse_population, exchange_text(AWKWARD))[0].instances
    assert list(instances) == [1, 22, 3, 4, 50]
    assert instances[3].values == ("§", "§a", "\\", "\\S\\", "с", "éé😀§", "😀")
    assert instances[4].values[:6] == ("it's", "'", "§", "/* no comment */", "C:\\parts", "0FF")
    assert type(instances[4].values[5]) is Binary


@settings(max_examples=25)
@given(st.lists(values, max_size=4).map(tuple), st.text("*/' ;", max_size=5))
def test_any_values_and_comment_wrapped_at_any_width(record, remark):
    comment = f"/*{remark.replace('*/', '* /')}*/"
    text = exchange_text(f"{comment}#1=A{spelled(record)};{comment}#2=A();").replace("\n", "")
    expected = content(text)
    assert [number for number, *_ in expected[0]] == [1, 2]
    for width in range(1, 40):
        assert content(wrapped(text, width, "\n")) == expected


def test_keeping_going_finds_a_wrapped_instance_after_a_faulty_one():
    text = exchange_text("#1=A(,);#234=A(1);#5=A(,);").replace("\n", "")
    for width in range(1, 30):
        assert [number for number, *_ in content(wrapped(text, width, "\n"), True)[0]] == [234]


@pytest.mark.parametrize("encoding", [None, "utf-8"])
def test_a_break_between_the_bytes_of_a_character(encoding):
    data = exchange_text("#1=A('é中😀');").replace("2;1", "4;1").replace("\n", "").encode()
    for width in range(1, 12):
        text, doubts = decode_exchange(wrapped(data, width, b"\r\n"), "a.stp", encoding)
        assert (parse_population(text).instances[1].values, doubts) == (("é中😀",), [])


def test_print_directives_stand_wherever_a_separator_may():
    plain = exchange_text("#1 = ( A ( 1 , 'x' , T ( .T. ) ) B ( ) ) ;")
    marked = plain.replace(" ", "\\N\\").replace("\n", "\\F\\\n")
    assert content(marked) == content(plain)
