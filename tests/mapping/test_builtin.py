"""The built-in mappings, against the built-in schemas."""

import pytest

from steplift.base.errors import StepliftWarning
from steplift.step.catalog import builtin
from steplift.step.catalog.shipped import builtin_for
from steplift.step.exchange import Model
from steplift.step.mapping import check_mapping, doubts, map_to_arm
from steplift.step.mapping.engine import builtin_mappings
from tests.mapping.views import builtin_view, population, records
from tests.support import check_model

CLAUSES = [clause for mapping in builtin_mappings() for clause in mapping.entities]
WITHOUT_PATH = {
    "measure_item_with_precision": "it has no place for the value, so the item stays numerical",
}
VIEW = """#1=APPLICATION_CONTEXT('support');#2=PRODUCT_CONTEXT('',#1,'');
#3=PRODUCT_DEFINITION_CONTEXT('',#1,'design');#4=PRODUCT('P','pump',$,(#2));
#5=PRODUCT_DEFINITION_FORMATION('A',$,#4);#6=PRODUCT_DEFINITION('v',$,#5,#3);"""
PROPERTY = f"""{VIEW}#7=PROPERTY_DEFINITION('length',$,#6);
#8=PROPERTY_DEFINITION_REPRESENTATION(#7,#9);
#9=REPRESENTATION('',(#20),#10);#11=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#10=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#11));"""


def sound_records(data):
    """The records of a view that has neither doubts nor violations."""
    view = builtin_view(data)
    assert doubts(view) == []
    assert check_model(Model(view, builtin("arm"))).violations == []
    return records(view)


def test_every_path_suits_both_schemas():
    files = [mapping.source.file for mapping in builtin_mappings()]
    files = [file for file in files if "points" not in file]  # The built-in MIM has no point.
    # A path may be for a record that AP214 declares its own way.
    editions = [
        {str(f).split(": ")[0] for file in files for f in check_mapping(file, mim, builtin("arm"))}
        for mim in (builtin("mim"), builtin_for("mim", "ap214"))
    ]
    faults = sorted(set.intersection(*editions))
    assert files
    assert not faults, "\n".join(faults)


def test_ap214_gives_one_name_to_several_items():
    data = """#4=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('a'));#7=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('b'));
    #8=APPLIED_NAME_ASSIGNMENT('twin',(#4,#7));"""
    view, _ = map_to_arm(population(data), builtin_for("mim", "ap214"))
    assert [record for record in records(view).values() if "twin" in record] == [
        "NAME_ASSIGNMENT('twin',$,#4)",
        "NAME_ASSIGNMENT('twin',$,#7)",
    ]


def test_every_arm_entity_has_a_path():
    concrete = {key for key, entity in builtin("arm").entities.items() if not entity.abstract}
    assert concrete - {clause.name for clause in CLAUSES if clause.path} == set(WITHOUT_PATH)


def test_every_arm_attribute_has_a_path():
    entities = builtin("arm").entities
    given = {(c.name, entities[c.name].visible[a.name].root) for c in CLAUSES for a in c.attributes}
    missing = {
        slot.attribute.qualified
        for entity in {entities[clause.name] for clause in CLAUSES if clause.path}
        for slot in builtin("arm").layout((entity.key,)).slots
        if not slot.derived and not any((a.key, slot.attribute) in given for a in entity.ancestors)
    }
    assert missing == set()


@pytest.mark.parametrize(
    ("category", "keywords"),
    [
        ("attachment slot", "ATTACHMENT_SLOT ATTACHMENT_SLOT_VERSION ATTACHMENT_SLOT_DEFINITION"),
        (" attachment slot", "ATTACHMENT_SLOT ATTACHMENT_SLOT_VERSION ATTACHMENT_SLOT_DEFINITION"),
        (" attachment_slot", "ATTACHMENT_SLOT ATTACHMENT_SLOT_VERSION ATTACHMENT_SLOT_DEFINITION"),
        ("part", "PART PART_VERSION PART_VIEW_DEFINITION"),
        ("tool", "PART PART_VERSION PART_VIEW_DEFINITION"),
        ("document", "DOCUMENT DOCUMENT_VERSION DOCUMENT_DEFINITION"),
        ("detail", "PRODUCT PRODUCT_VERSION PRODUCT_VIEW_DEFINITION"),
    ],
)
def test_the_category_says_what_a_product_is(category, keywords):
    found = sound_records(f"{VIEW}#7=PRODUCT_RELATED_PRODUCT_CATEGORY('{category}',$,(#4));")
    assert [found[number].split("(")[0] for number in (4, 5, 6)] == keywords.split()
    assert found[8] == "PRODUCT_CATEGORY_ASSIGNMENT(#7,(#4))"


def test_the_ends_of_a_fitting_and_the_order_of_dates():
    found = sound_records(f"""{VIEW}#7=PRODUCT('S','',$,(#2));#8=ATSLDS('1',$,#7);
    #9=PRODUCT_DEFINITION('s',$,#8,#3);
    #10=PRODUCT_RELATED_PRODUCT_CATEGORY('attachment slot',$,(#7));
    #11=PRODUCT_IN_ATTACHMENT_SLOT('i','n',$,#9,#6);#12=ATTACHMENT_SLOT_ON_PRODUCT('o','n',$,#6,#9);
    #13=CALENDAR_DATE(2020,28,2);#14=EVENT_OCCURRENCE('e','overhaul',$);
    #15=DATED_EFFECTIVITY('d',#14,#13);#16=APPLIED_EFFECTIVITY_ASSIGNMENT(#15,(#11));
    #17=OBJECT_ROLE('actual',$);#18=ROLE_ASSOCIATION(#17,#16);#19=NAME_ATTRIBUTE('stay',#15);
    #20=DATE_ROLE('planned start date');#21=APPLIED_DATE_ASSIGNMENT(#13,#20,(#14));""")
    assert {number: found[number] for number in found if 10 < number < 22} == {
        11: "PRODUCT_IN_ATTACHMENT_SLOT('i','n',$,#6,#9,'n')",
        12: "ATTACHMENT_SLOT_ON_PRODUCT('o','n',$,#6,#9)",
        13: "CALENDAR_DATE(2020,2,28)",
        14: "EVENT('e','overhaul',$,$,#13)",
        15: "DATED_EFFECTIVITY('d','stay',$,#13,#14)",
        16: "EFFECTIVITY_ASSIGNMENT(#15,'actual',(#11))",
    }
    assert len(found) == 15


def test_a_document_with_its_files_assigned_to_two_things():
    found = sound_records(f"""{VIEW}#7=PRODUCT('D','manual',$,(#2));
    #8=PRODUCT_DEFINITION_FORMATION('1',$,#7);#9=PRODUCT_RELATED_PRODUCT_CATEGORY('document',$,(#7));
    #10=PRODUCT_DEFINITION_CONTEXT('digital document definition',#1,'');
    #11=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('pdf','print',#8,#10,(#13));
    #12=DOCUMENT_TYPE('text');#13=DOCUMENT_FILE('d.pdf','',$,#12,'',$);
    #14=DOCUMENT_REPRESENTATION_TYPE('digital',#13);#15=IDENTIFICATION_ROLE('version',$);
    #16=APPLIED_IDENTIFICATION_ASSIGNMENT('7',#15,(#13));#17=DOCUMENT('','',$,#12);
    #18=DOCUMENT_PRODUCT_EQUIVALENCE('equivalence',$,#17,#8);
    #19=APPLIED_DOCUMENT_REFERENCE(#17,'',(#4,#6));#20=EXTERNAL_SOURCE(IDENTIFIER('shelf'));
    #21=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('',#15,#20,(#11));""")
    assert found[11] == "DIGITAL_DOCUMENT_DEFINITION('pdf','print',$,#10,(),#8,(#13))"
    assert found[13] == "DIGITAL_FILE('d.pdf','7','text')"
    assert (found[19], found[23]) == (
        "DOCUMENT_ASSIGNMENT(#8,#4,$)",
        "DOCUMENT_ASSIGNMENT(#8,#6,$)",
    )
    assert found[21] == "DOCUMENT_LOCATION_IDENTIFICATION('shelf','version',#11,$)"


QUALIFIED = """#20=(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(LENGTH_MEASURE(5.),#11)
QUALIFIED_REPRESENTATION_ITEM((#21,#22))REPRESENTATION_ITEM('x'));"""


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (
            "#20=MEASURE_REPRESENTATION_ITEM('x',COUNT_MEASURE(5.),#11);",
            ["NUMERICAL_ITEM_WITH_UNIT('x',#11,ANY_NUMBER_VALUE(5.))"],
        ),
        (
            "#20=VALUE_REPRESENTATION_ITEM('x',POSITIVE_LENGTH_MEASURE(5.));",
            ["NUMERICAL_ITEM_WITH_GLOBAL_UNIT('x',LENGTH_MEASURE(5.))"],
        ),
        (
            QUALIFIED + "#21=TYPE_QUALIFIER('maximum');#22=TYPE_QUALIFIER('measured');",
            ["VALUE_LIMIT('x',.MAXIMUM.,#23)", "VALUE_WITH_UNIT(#11,LENGTH_MEASURE(5.))"],
        ),
        (
            QUALIFIED + "#21=STANDARD_UNCERTAINTY('lower limit','',-1.);"
            "#22=STANDARD_UNCERTAINTY('upper limit','',2.);",
            [
                "VALUE_WITH_TOLERANCES('x',#23,-1.,2.)",
                "NUMERICAL_ITEM_WITH_UNIT('x',#11,LENGTH_MEASURE(5.))",
            ],
        ),
        (
            "#20=(QUALIFIED_REPRESENTATION_ITEM((#21))REPRESENTATION_ITEM('x')"
            "VALUE_REPRESENTATION_ITEM(LENGTH_MEASURE(5.)));#21=TYPE_QUALIFIER('minimum');",
            [
                "VALUE_LIMIT_WITH_GLOBAL_UNIT('x',#22,.MINIMUM.)",
                "NUMERICAL_ITEM_WITH_GLOBAL_UNIT('x',LENGTH_MEASURE(5.))",
            ],
        ),
        (
            "#20=VALUE_RANGE('x',SET_REPRESENTATION_ITEM((#22,#21)));"
            "#21=MEASURE_REPRESENTATION_ITEM('lower limit',LENGTH_MEASURE(1.),#11);"
            "#22=MEASURE_REPRESENTATION_ITEM('upper limit',LENGTH_MEASURE(2.),#11);",
            [
                "VALUE_RANGE('x',#21,#22)",
                "NUMERICAL_ITEM_WITH_UNIT('lower limit',#11,LENGTH_MEASURE(1.))",
                "NUMERICAL_ITEM_WITH_UNIT('upper limit',#11,LENGTH_MEASURE(2.))",
            ],
        ),
        (
            "#20=COMPOUND_REPRESENTATION_ITEM('x',LIST_REPRESENTATION_ITEM((#21,#21)));"
            "#21=VALUE_REPRESENTATION_ITEM('y',LENGTH_MEASURE(1.));",
            [
                "VALUE_LIST('x',(#21,#21))",
                "NUMERICAL_ITEM_WITH_GLOBAL_UNIT('y',LENGTH_MEASURE(1.))",
            ],
        ),
    ],
)
def test_quantities(data, expected):
    found = sound_records(PROPERTY + data)
    assert [found[number] for number in sorted(found) if number >= 20] == expected
    assert found[11] == "LENGTH_UNIT('millimetre',.T.)"


def test_geometry_stays_out():
    data = PROPERTY.replace("#7=PROPERTY_DEFINITION", "#7=PRODUCT_DEFINITION_SHAPE")
    data = data.replace("#9=REPRESENTATION", "#9=SHAPE_REPRESENTATION")
    data += "#20=MEASURE_REPRESENTATION_ITEM('x',LENGTH_MEASURE(5.),#11);"
    assert sorted(sound_records(data)) == [3, 4, 5, 6]


def test_doubts_are_one_warning_with_counts():
    data = "#1=ORDINAL_DATE(2020,40);#2=DATED_EFFECTIVITY('',$,#1);#3=DATED_EFFECTIVITY('',$,#1);"
    with pytest.warns(
        StepliftWarning, match=r"^test.stp: .*2 in Dated_effectivity.start"
    ) as caught:
        map_to_arm(population(data), builtin("mim"))
    assert len(caught) == 1
