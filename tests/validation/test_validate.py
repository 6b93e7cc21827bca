import json
import re

import pytest
import rdflib
from rdflib.namespace import SH

import steplift
from tests.support import EXAMPLES, exchange_text

SLOTS = """#1=ATTACHMENT_SLOT('ENG-R','right',$);
#2=ATTACHMENT_SLOT('{id}','left',$);
#3=ATTACHMENT_SLOT_DESIGN('A',$,#1);
#4=ATTACHMENT_SLOT_AS_PLANNED('A',$,#2);
#5=ATTACHMENT_SLOT_DESIGN_TO_PLANNED('link','link',$,#3,#4);"""
RULE = "Attachment_slot_design_to_planned.WR1"
HOSTILE = '<script>alert(1)</script>"> . }\\X\\1B\\X\\0A'


@pytest.fixture
def write(tmp_path):
    def write(data=SLOTS, name="a.stp", schema="STEPLIFT_ARM", id="ENG-L"):
        (tmp_path / name).write_text(exchange_text(data.replace("{id}", id), schema))
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["fleet.stp", "fleet_mim.stp"])
def test_the_example_conforms(cli, name):
    status, out, _ = cli("validate", EXAMPLES / name)
    assert status == 0 and out.endswith("conforms: 0 violations, 4 warnings\n")
    assert out.count("is not logged") == 4


def test_the_faulty_example_shows_faults_of_several_kinds():
    report = steplift.validate(EXAMPLES / "fleet_faulty.stp")
    assert {f.kind for f in report.violations} >= {"structure", "where", "fleet"}
    assert RULE in {f.rule for f in report.violations}


def test_text_gives_the_rule_the_place_and_the_values(cli, write):
    path = write()
    status, out, _ = cli("validate", path)
    heading, line, _, verdict = out.splitlines()
    assert heading == f"{RULE} (1 violation)"
    assert line.endswith("against the rule: The design and the plan are of the same slot.")
    assert line.startswith(f"{path}:12: #5 {RULE}: ")
    assert "design.of_product is 'ENG-R' (#1)" in line
    assert "planned.of_product is 'ENG-L' (#2)" in line
    assert (status, verdict) == (1, "does not conform: 1 violation")


def test_json(cli, write):
    path = write()
    document = json.loads(cli("validate", path, "--format", "json").out)
    message = document["results"][0].pop("message")
    result = {"severity": "violation", "kind": "where", "rule": RULE, "file": str(path)}
    result |= {"instance": 5, "line": 12}
    assert document == {"conforms": False, "results": [result], "unchecked": []}
    assert "'ENG-R'" in message and message.endswith("are of the same slot.")


def test_turtle_names_the_lifted_node_and_the_published_shape(cli, write, tmp_path):
    path, base = write(id=HOSTILE), "https://example.org/"
    assert cli("validate", path, "--base", base, "-o", tmp_path / "report.ttl").status == 1
    assert cli("lift", path, "--base", base, "-o", tmp_path / "a.nt").status == 0
    report = rdflib.Graph().parse(tmp_path / "report.ttl")
    (result,) = report.objects(None, SH.result)
    assert [value.value for value in report.objects(None, SH.conforms)] == [False]
    assert (report.value(result, SH.focusNode), None, None) in rdflib.Graph().parse(
        tmp_path / "a.nt"
    )
    assert (
        str(report.value(result, SH.sourceShape)) == f"https://w3id.org/steplift/shapes/arm#{RULE}"
    )
    assert '<script>alert(1)</script>"> . }' in report.value(result, SH.resultMessage)


def test_a_files_text_stays_text(write):
    report = steplift.validate(write(id=HOSTILE))
    for page in (report.render("html"), report._repr_html_()):
        assert "&lt;script&gt;alert(1)&lt;/script&gt;" in page
        assert not re.search(r"<script|<link|src=|href=|url\(", page)
    assert r"\x1b\n" in str(report) and "\x1b" not in str(report)


def test_a_file_with_no_schema_is_said_to_be_unchecked(cli, write):
    status, out, _ = cli("validate", write("#1=WALL('w');", schema="HOUSES"))
    assert status == 0
    assert "no schema is known for HOUSES" in out
    assert out.splitlines()[-1].startswith("conforms as far as it was checked")


def test_a_faulty_header_is_a_violation(cli, write):
    path = write("")
    path.write_text(path.read_text().replace("(''),(''),", "(4),(''),"))
    (result,) = json.loads(cli("validate", path, "--format", "json").out)["results"]
    assert (result["rule"], result["instance"], result["line"]) == ("HEADER", None, 4)


def test_an_unreadable_file_does_not_stop_the_others(cli, write, tmp_path):
    bad = write("#1=PRODUCT(", name="0.stp")
    write()
    status, out, err = cli("validate", tmp_path)
    assert status == 2
    assert RULE in out and "could not be read" in out
    assert err.startswith(f"error: {bad}:")


def test_an_unreadable_file_alone_leaves_the_old_report(cli, write, tmp_path):
    old = tmp_path / "report.txt"
    old.write_text("old")
    assert cli("validate", write("#1=PRODUCT("), "-o", old).status == 2
    assert old.read_text() == "old"


def test_rdf_and_a_store_give_the_findings_of_the_file(cli, write, tmp_path):
    path, base = write(), "https://example.org/"
    assert cli("lift", path, "--base", base, "-o", tmp_path / "a.ttl").status == 0
    assert cli("load", path, "--base", base, "--store", tmp_path / "store").status == 0
    (expected,) = steplift.validate(path, base=base).results
    for source in ("a.ttl", "store"):
        (found,) = steplift.validate(tmp_path / source).results
        assert (found.rule, found.focus, found.facts) == (RULE, expected.focus, expected.facts)


def test_both_engines_name_the_same_shape_and_node(write):
    native, other = (steplift.validate(write(), engine=e).results for e in ("native", "pyshacl"))
    assert [(f.rule, f.instance, f.shape, f.focus) for f in other] == [
        (RULE, 5, native[0].shape, native[0].focus)
    ]


def test_the_users_shapes_are_checked_too(write, tmp_path):
    shapes = tmp_path / "mine.ttl"
    shapes.write_text(
        """@prefix sh: <http://www.w3.org/ns/shacl#> .
        @prefix arm: <https://w3id.org/steplift/arm#> .
        <urn:mine> sh:targetClass arm:Attachment_slot ;
          sh:property [ sh:path arm:Product.id ; sh:pattern "-R$" ] ."""
    )
    assert [f.instance for f in steplift.validate(write(), shapes=shapes).violations] == [5, 2]


def test_a_wrong_call_is_refused(write):
    with pytest.raises(steplift.StepliftError, match="native or pyshacl"):
        steplift.validate(write(), engine="other")
    with pytest.raises(steplift.StepliftError, match="text, json, ttl, html"):
        steplift.validate(write()).render("pdf")


def test_only_the_usages_in_a_loop_break_the_built_in_rule(write):
    data = """#1=APPLICATION_CONTEXT('c'); #2=PRODUCT_CONTEXT('',#1,'');
    #3=PRODUCT('p','p',$,(#2)); #4=PRODUCT_DEFINITION_FORMATION('1',$,#3);
    #5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');"""
    data += "".join(f"#{n}=PRODUCT_DEFINITION('{n}',$,#4,#5);" for n in range(10, 14))
    for n, (above, below) in enumerate([(10, 11), (11, 12), (12, 11), (12, 13)], 20):
        data += f"#{n}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{n}','',$,#{above},#{below},$);"
    report = steplift.validate(write(data, schema="STEPLIFT_MIM"), map=False)
    assert [(f.instance, f.rule) for f in report.results] == [
        (21, "product_definition_usage.WR1"),
        (22, "product_definition_usage.WR1"),
    ]


def test_a_report_never_replaces_an_input(cli, write):
    path = write()
    before = path.read_bytes()
    assert cli("validate", path, "-o", path).status == 2
    assert path.read_bytes() == before


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
def test_a_value_that_mapping_left_out_is_told_once(tmp_path, engine):
    data = """#1=APPLICATION_CONTEXT('x');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('P','',$,(#2));
    #4=PRODUCT_DEFINITION_FORMATION('1',$,#3);#5=PRODUCT_DEFINITION_CONTEXT('',#1,'');
    #6=PRODUCT_DEFINITION('v',$,#4,#5);#7=PRODUCT_IN_ATTACHMENT_SLOT('','',$,#6,#6);"""
    (tmp_path / "a.stp").write_text(exchange_text(data, "STEPLIFT_MIM"))
    with pytest.warns(steplift.StepliftWarning):
        finding, doubt = steplift.validate(tmp_path / "a.stp", engine=engine).results
    assert "left out of the history" in doubt.message
    assert (finding.severity, finding.instance) == ("warning", 7)
    assert "attachment_slot is mandatory, but #6 (product_definition) has no ARM" in finding.message
