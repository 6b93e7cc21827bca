"""Each rule of the built-in ARM holds on good data and breaks on bad; so do the examples."""

import re

import pytest

import steplift
from steplift.step.catalog import builtin
from tests.support import EXAMPLES, exchange_text

BASE = """
#1=VIEW_DEFINITION_CONTEXT('support','utilization',$);
#2=PRODUCT('P',$,$);
#3=PRODUCT_VERSION('A',$,#2);
#4=PRODUCT_VERSION('B',$,#2);
#5=PRODUCT_VIEW_DEFINITION('top',$,$,#1,(),#3);
#6=PRODUCT_VIEW_DEFINITION('middle',$,$,#1,(),#3);
#7=PRODUCT_VIEW_DEFINITION('bottom',$,$,#1,(),#3);
#8=PRODUCT_VIEW_DEFINITION('apart',$,$,#1,(),#3);
#9=TIME_UNIT('second',.T.);
#10=CALENDAR_DATE(2020,1,1);
#11=TIME_OFFSET(0,$,.EXACT.);
#12=DIGITAL_FILE('f',$,$);
#13=DOCUMENT('D',$,$);
#14=DOCUMENT_VERSION('A',$,#13);
#15=DOCUMENT_DEFINITION('d',$,$,#1,(),#14);
#16=DURATION(#9,ANY_NUMBER_VALUE(1));
#17=UNIT('each',.F.);
"""
PART = """#20=PART('P',$,$); #21=PRODUCT_CATEGORY($,'part',$);
#22=PRODUCT_CATEGORY_ASSIGNMENT(#21,(#20));"""
MADE = f"""{PART} #23=PART_VERSION('A',$,#20);
#24=PART_VIEW_DEFINITION('a',$,$,#1,(),#23); #25=PART_VIEW_DEFINITION('b',$,$,#1,(),#23);"""
PATH = """#20=NEXT_ASSEMBLY_USAGE($,$,$,#5,#6,$,$); #21=NEXT_ASSEMBLY_USAGE($,$,$,#6,#7,$,$);
#22=PROMISSORY_USAGE($,$,$,#5,#6,$,$); #23=NEXT_ASSEMBLY_USAGE($,$,$,#8,#7,$,$);
#24=COMPONENT_UPPER_LEVEL_IDENTIFICATION($,$,$,"""
SLOT = """#20=ATTACHMENT_SLOT('S',$,$); #21=ATTACHMENT_SLOT('S',$,$);
#22=ATTACHMENT_SLOT_DESIGN('',$,<#20|#21>); #23=ATTACHMENT_SLOT_AS_PLANNED('',$,#20);
#24=ATTACHMENT_SLOT_AS_REALIZED('',$,#20); #25=ATTACHMENT_SLOT_AS_PLANNED('',$,#21);"""
PROPERTY = """#20=ASSIGNED_DOCUMENT_PROPERTY($,*,$,#12);
#21=REPRESENTATION_CONTEXT('','document parameters');
#22=DESCRIPTIVE_DOCUMENT_PROPERTY('a',''); #23=DESCRIPTIVE_DOCUMENT_PROPERTY('b','');
#24=DOCUMENT_PROPERTY_REPRESENTATION($,'',$,#21,(#22,#23));
#25=PROPERTY_REPRESENTATION($,#20,#24,$);"""
LIBRARY = "('i','t',$,'i','n',$,"

# <good|bad> marks the one place where the data that keeps a rule differs from that which breaks it.
CASES = [
    ("month_in_year_number.WR1", "#20=CALENDAR_DATE(2020,<12|13>,1);"),
    ("month_in_year_number.WR1", "#20=CALENDAR_DATE(2020,<1|0>,1);"),
    ("day_in_month_number.WR1", "#20=CALENDAR_DATE(2020,1,<31|32>);"),
    ("hour_in_day.WR1", "#20=LOCAL_TIME(<23|24>,$,$,#11);"),
    ("minute_in_hour.WR1", "#20=LOCAL_TIME(0,<59|60>,$,#11);"),
    ("second_in_minute.WR1", "#20=LOCAL_TIME(0,0,<60.|60.5>,#11);"),
    ("Time_offset.WR1", "#20=TIME_OFFSET(<23|24>,$,.AHEAD.);"),
    ("Time_offset.WR2", "#20=TIME_OFFSET(1,<0|-1>,.BEHIND.);"),
    ("Time_offset.WR3", "#20=TIME_OFFSET(0,<0|30>,.EXACT.);"),
    ("Time_offset.WR3", "#20=TIME_OFFSET(1,$,<.AHEAD.|.EXACT.>);"),
    ("Time_interval_with_bounds.WR1", "#20=TIME_INTERVAL_WITH_BOUNDS('','',$,#10,<$|#10>,#16);"),
    ("Time_interval_with_bounds.WR2", "#20=TIME_INTERVAL_WITH_BOUNDS('','',$,$,<#10|$>,$);"),
    ("Duration.WR1", "#20=DURATION(<#9|#17>,ANY_NUMBER_VALUE(1));"),
    ("Context_dependent_unit.WR1", "#20=CONTEXT_DEPENDENT_UNIT(<'page'|$>,.F.);"),
    ("Conversion_based_unit.WR1", "#20=CONVERSION_BASED_UNIT(<'tick'|$>,.F.,#16);"),
    ("Address.WR1", "#20=ADDRESS('n',$,$,$,<'town'|$>,$,$,$,$,$,$,$,$,'url');"),
    ("Product_view_definition.WR1", "#20=PRODUCT_VIEW_DEFINITION('',$,$,#1,(<|#1>),#3);"),
    ("Product_version_relationship.WR1", "#20=PRODUCT_VERSION_RELATIONSHIP('',$,#3,<#4|#3>);"),
    (
        "Supplied_part_relationship.WR1",
        "#20=SUPPLIED_PART_RELATIONSHIP(<'supplied document'|'supplied'>,$,#3,#4);",
    ),
    ("Part.WR1", PART.replace("'part'", "<'raw material'|'detail'>")),
    ("Part.WR1", PART.replace("'part'", "<'tool'|'Tool'>")),
    (
        "Part.WR1",
        PART + "#23=PRODUCT_CATEGORY($,<'part'|'tool'>,$);"
        "#24=PRODUCT_CATEGORY_ASSIGNMENT(#23,(#20));",
    ),
    ("part_version_constraint.WR1", PART + "#23=<PART|PRODUCT>_VERSION('A',$,#20);"),
    (
        "part_view_definition_constraint.WR1",
        PART + "#23=PART_VERSION('A',$,#20); #24=<PART|PRODUCT>_VIEW_DEFINITION('',$,$,#1,(),#23);",
    ),
    ("document_version_constraint.WR1", "#20=<DOCUMENT|PRODUCT>_VERSION('B',$,#13);"),
    (
        "document_definition_constraint.WR1",
        "#20=<DOCUMENT|PRODUCT_VIEW>_DEFINITION('',$,$,#1,(),#14);",
    ),
    (
        "Assembly_component_relationship.WR1",
        "#20=VALUE_WITH_UNIT(#17,<ANY_STRING_VALUE('some')|ANY_NUMBER_VALUE(0)>);"
        "#21=NEXT_ASSEMBLY_USAGE($,$,$,#5,#6,#20,$);",
    ),
    ("Make_from_relationship.WR1", f"{MADE}#26=MAKE_FROM_RELATIONSHIP($,$,$,#24,<#25|#24>,$,$);"),
    (
        "Make_from_relationship.WR2",
        f"{MADE}#26=MAKE_FROM_RELATIONSHIP($,$,$,#24,#25,#27,$);"
        "#27=VALUE_WITH_UNIT(#17,<ANY_STRING_VALUE('some')|ANY_NUMBER_VALUE(0)>);",
    ),
    (
        "Component_upper_level_identification.UR1",
        PATH + "#5,#7,$,$,#20,#21);"
        "<|#25=COMPONENT_UPPER_LEVEL_IDENTIFICATION($,$,$,#5,#7,$,$,#20,#21);>",
    ),
    ("Component_upper_level_identification.WR1", PATH + "#5,#7,$,$,<#20|#24>,#21);"),
    ("Component_upper_level_identification.WR2", PATH + "<#5|#8>,#7,$,$,#20,#21);"),
    ("Component_upper_level_identification.WR3", PATH + "#5,<#7|#8>,$,$,#20,#21);"),
    (
        "Component_upper_level_identification.WR4",
        PATH + "#5,#7,$,$,#20,#23); <#25=VIEW_DEFINITION_RELATIONSHIP($,$,$,#8,#6);|>",
    ),
    ("Component_upper_level_identification.WR5", PATH + "#5,#7,$,$,<#20|#22>,#21);"),
    (
        "Attachment_slot_design_to_planned.WR1",
        SLOT + "#26=ATTACHMENT_SLOT_DESIGN_TO_PLANNED('','',$,#22,#23);",
    ),
    (
        "Attachment_slot_design_to_realized.WR1",
        SLOT + "#26=ATTACHMENT_SLOT_DESIGN_TO_REALIZED('','',$,#22,#24);",
    ),
    (
        "Attachment_slot_planned_to_realized.WR1",
        SLOT + "#26=ATTACHMENT_SLOT_PLANNED_TO_REALIZED('','',$,<#23|#25>,#24);",
    ),
    ("File_location_identification.WR1", "#20=FILE_LOCATION_IDENTIFICATION('','',<#12|#15>,$,'');"),
    (
        "Document_location_identification.WR1",
        "#20=DOCUMENT_LOCATION_IDENTIFICATION('','',<#15|#12>,$);",
    ),
    ("Assigned_document_property.WR1", "#20=ASSIGNED_DOCUMENT_PROPERTY($,*,$,<#15|#5>);"),
    ("Document_property_representation.WR1", re.sub("#25=.*", r"<\g<0>|>", PROPERTY)),
    ("Document_property_representation.WR2", PROPERTY.replace("'document ", "'<document |>")),
    ("Document_property_representation.WR3", PROPERTY.replace("'b'", "<'b'|'a'>")),
    (
        "Measure_item.WR1",
        "#20=NUMERICAL_ITEM_WITH_UNIT('',#9,ANY_NUMBER_VALUE(1));"
        "<#21=REPRESENTATION_CONTEXT('',''); #22=REPRESENTATION($,'',$,#21,(#20));|>",
    ),
    (
        "Numerical_item_with_global_unit.WR1",
        "#20=NUMERICAL_ITEM_WITH_GLOBAL_UNIT('',ANY_NUMBER_VALUE(1));"
        "#21=NUMERICAL_REPRESENTATION_CONTEXT('','',<(#9)|$>,$);"
        "#22=PROPERTY_VALUE_REPRESENTATION($,'',$,#21,(#20));",
    ),
    (
        "Activity_happening.WR1",
        "#20=ACTIVITY_METHOD('',$,$,''); #21=ACTIVITY_ACTUAL('','',$,#20);"
        "#22=ACTIVITY<|_ACTUAL>('','',$,#20); #23=ACTIVITY_HAPPENING('',$,#21,#22);",
    ),
    (
        "Standard_tensor_order_and_symmetry.valid_standard_class",
        f"#20=STANDARD_TENSOR_ORDER_AND_SYMMETRY{LIBRARY}<'TO009'|'TO010'>,'ISO-TS-10303-1099');",
    ),
    (
        "Standard_tensor_order_and_symmetry.valid_standard_class",
        f"#20=STANDARD_TENSOR_ORDER_AND_SYMMETRY{LIBRARY}'TO001',<'ISO-TS-10303-1080'|'mine'>);",
    ),
    (
        "Standard_physical_quantity_symmetry.valid_standard_class",
        f"#20=STANDARD_PHYSICAL_QUANTITY_SYMMETRY{LIBRARY}'PS013',<'ISO-TS-10303-1099'|'mine'>);",
    ),
]


def broken(folder, data, side):
    path = folder / f"{side}.stp"
    path.write_text(exchange_text(BASE + re.sub(r"<(.*?)\|(.*?)>", rf"\{side}", data)))
    return {finding.rule for finding in steplift.validate([path]).violations}


def test_every_rule_has_a_case():
    assert {rule for rule, _ in CASES} == {rule.qualified for rule in builtin("arm").all_rules()}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("rule", "data"), CASES, ids=[rule for rule, _ in CASES])
def test_a_rule_holds_and_breaks(tmp_path, rule, data):
    assert broken(tmp_path, data, 1) == set()
    assert rule in broken(tmp_path, data, 2)


def test_the_example_conforms():
    report = steplift.validate([EXAMPLES / "fleet.stp"])
    # It has only a sample of each aircraft's flights, and no log of the ship.
    rules = sorted(finding.rule for finding in report.results)
    assert (rules, report.unchecked) == (["Flight.no_log", *["Use.not_logged"] * 3], [])


def test_the_faulty_example_has_the_faults_that_its_comments_tell_of():
    report = steplift.validate([EXAMPLES / "fleet_faulty.stp"])
    assert sorted((finding.severity, finding.rule) for finding in report.results) == [
        ("violation", "Attachment_slot_design_to_planned.WR1"),
        ("violation", "Document_property_representation.WR3"),
        ("violation", "Occupancy.end_before_start"),
        ("violation", "Occupancy.item_in_two_slots"),
        ("violation", "Organization.name"),
        ("violation", "Possession_of_property.base_independent_property"),
        ("warning", "Flight.no_log"),
        ("warning", "Occupancy.two_items_in_slot"),
        *[("warning", "Use.not_logged")] * 3,
    ]


def test_the_faulty_example_differs_only_where_it_says():
    good, faulty = ((EXAMPLES / name).read_text() for name in ("fleet.stp", "fleet_faulty.stp"))
    records = [re.findall(r"^#.*", text, re.MULTILINE) for text in (good, faulty)]
    changed = [after for before, after in zip(*records, strict=True) if before != after]
    assert changed == re.findall(r"/\* FAULT:.*?\*/\n([^\n]*)", faulty, re.DOTALL)
