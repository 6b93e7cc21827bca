"""An undeclared type is a warning, and what rests on it is unchecked."""

import pytest

from steplift.ontology import owl
from steplift.step.express import compile_text
from tests.support import exchange_text

SCHEMA = """SCHEMA s;
TYPE some = SELECT (a, gone); END_TYPE;
TYPE more = SELECT (some); END_TYPE;
TYPE many = SET OF more; END_TYPE;
TYPE other_name = gone; END_TYPE;
FUNCTION is_gone(x : GENERIC) : LOGICAL; RETURN ('S.GONE' IN TYPEOF(x)); END_FUNCTION;
ENTITY a; n : INTEGER; END_ENTITY;
ENTITY b; END_ENTITY;
ENTITY direct; x : gone; END_ENTITY;
ENTITY renamed; x : other_name; END_ENTITY;
ENTITY listed; x : SET [1:?] OF gone; END_ENTITY;
ENTITY chosen; x : more; END_ENTITY;
ENTITY nested; x : many; END_ENTITY;
ENTITY used; INVERSE users : SET [1:?] OF gone FOR x; END_ENTITY;
ENTITY tested; x : b; WHERE WR1: 'S.GONE' IN TYPEOF(x); END_ENTITY;
ENTITY member; x : b; WHERE WR1: 'S.MORE' IN TYPEOF(x); END_ENTITY;
ENTITY called; x : b; WHERE WR1: is_gone(x); END_ENTITY;
END_SCHEMA;"""
RECORDS = ["DIRECT(#1)", "RENAMED(2.)", "LISTED((#1))", "CHOSEN(#1)", "NESTED((#1))", "USED()"]
RECORDS += ["TESTED(#1)", "MEMBER(#1)", "CALLED(#1)"]


@pytest.fixture
def verdict(tmp_path):
    import steplift

    def run(record, engine="native"):
        (tmp_path / "s.exp").write_text(SCHEMA)
        (tmp_path / "a.stp").write_text(exchange_text(f"#1=B();#2={record};", "S"))
        with pytest.warns(steplift.StepliftWarning, match="the type gone is not declared"):
            report = steplift.validate(tmp_path / "a.stp", schema=tmp_path / "s.exp", engine=engine)
        return report.conforms, bool(report.unchecked)

    return run


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
@pytest.mark.parametrize("record", RECORDS)
def test_what_rests_on_it_is_unchecked(verdict, record, engine):
    assert verdict(record, engine) == (True, True)


@pytest.mark.parametrize("record", ["A('text')", "DIRECT($)", "LISTED(())"])
def test_the_rest_is_still_checked(verdict, record):
    assert not verdict(record)[0]


def test_the_ontology_does_not_close_a_select_that_lists_it():
    closed = owl.ontology(compile_text(SCHEMA.replace("a, gone", "a, b")))
    opened = owl.ontology(compile_text(SCHEMA.replace("a, gone", "a, b, gone")))
    assert closed.count("owl:unionOf") == opened.count("owl:unionOf") + 1
