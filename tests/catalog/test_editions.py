"""Editions of one schema name are told apart by a file's records."""

from pathlib import Path

import pytest

from steplift.base.errors import StepliftWarning
from steplift.step.catalog import builtin, choose
from steplift.step.catalog.shipped import varied
from steplift.step.express import compile_schema
from steplift.step.express.model import Select
from steplift.step.p21.reader import read_population
from tests.modules.test_arm import admitted
from tests.support import exchange_text

AP239 = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF"
CURRENT = Path(__file__).parent / "cases" / "current_arm.stp"
ACTIVITIES = "#1=ACTIVITY('a','',$,$);#2=ACTIVITY_ACTUAL('b','',$,$);"
NEW_VIEW = "#7=PRODUCT_AS_INDIVIDUAL_VIEW('1',$,$,$,(),$,$,$,$);"
OLD_VIEWS = "".join(f"#{n}=PRODUCT_AS_INDIVIDUAL_VIEW('1',$,$,$,(),$);" for n in (8, 9))


def current(family):
    return varied(family, frozenset([f"current_{family}"]))


@pytest.fixture
def chosen(tmp_path):
    def run(data, declared=AP239):
        (path := tmp_path / "a.stp").write_text(exchange_text(data, declared))
        return choose([declared], (), "a.stp", read_population(path).instances).schema

    return run


def names(schema, keyword):
    return [slot.attribute.qualified.lower() for slot in schema.layout((keyword,)).slots]


@pytest.mark.parametrize(
    ("data", "is_current"),
    [
        ("#1=PRODUCT('a',$,$);", False),
        (NEW_VIEW, True),
        (OLD_VIEWS, False),
        (OLD_VIEWS + NEW_VIEW, False),
        ("#1=PRODUCT_AS_INDIVIDUAL_VIEW('1',$);", False),
        (ACTIVITIES + "#3=ACTIVITY_HAPPENING('',$,#2,#1);", False),
        (ACTIVITIES + "#3=ACTIVITY_HAPPENING('',$,#1,#2);", True),
        (ACTIVITIES + OLD_VIEWS + "#3=ACTIVITY_HAPPENING('',$,#1,#2);", False),
        ("#3=NEXT_ASSEMBLY_USAGE($,$,$,#1,#2,#4,'left');", False),
        ("#3=NEXT_ASSEMBLY_USAGE(#1,#2,$,$,$,'left',#4);", True),
        ("#3=PROPERTY_REPRESENTATION($,#1,#2,$);", False),
        ("#3=PROPERTY_REPRESENTATION($,$,#1,#2);", True),
        ("#3=DOCUMENT_ASSIGNMENT(#1,(#2),'');", True),
    ],
)
def test_records_decide_the_edition(chosen, data, is_current):
    assert chosen(data) is (current("arm") if is_current else builtin("arm"))


def test_our_own_schema_has_one_edition(chosen):
    assert chosen(NEW_VIEW, "STEPLIFT_ARM") is builtin("arm")


@pytest.mark.parametrize(
    ("data", "keyword", "first"),
    [
        ("#1=OBSERVED_ENVIRONMENT_VIEW('v',$,#2,#3);", "OBSERVED_ENVIRONMENT_VIEW", "id"),
        ("#1=OBSERVED_ENVIRONMENT_VIEW('',$,'v',$,#2,#3);", "OBSERVED_ENVIRONMENT_VIEW", "name"),
        ("#1=AREA_UNIT((#2));", "AREA_UNIT", "elements"),
        ("#1=AREA_UNIT(#2);", "AREA_UNIT", "dimensions"),
    ],
)
def test_both_editions_of_the_mim_are_read(chosen, data, keyword, first):
    schema = chosen(data, "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_MIM_LF")
    assert names(schema, keyword)[0].endswith(f".{first}")


@pytest.mark.parametrize("family", ["arm", "mim"])
def test_the_current_edition_names_each_value_as_ap239_does(shared, family):
    ours = current(family)
    published = compile_schema([shared / f"schemas/current/long-forms/ap239_{family}.exp"])
    common = [key for key in ours.entities if key in published.entities]
    assert (len(common) > 140, ours.warnings) == (True, [])
    assert [key for key in common if names(ours, key) != names(published, key)] == []
    if family == "arm":
        for key, select in ours.types.items():
            if isinstance(select, Select) and isinstance(published.types.get(key), Select):
                assert admitted(published.types[key]) & ours.entities.keys() <= admitted(select)


def test_an_added_arm_gives_way_to_a_file_of_another_edition(shared, cli, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    cli("schemas", "add", shared / "schemas/long-forms/ap239_arm.exp")
    assert choose([AP239], (), "a.stp").schema.name == AP239
    with pytest.warns(StepliftWarning, match="another edition"):
        choice = choose([AP239], (), "a.stp", read_population(CURRENT).instances)
    assert choice == (current("arm"), True)
