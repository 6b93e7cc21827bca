"""The built-in MIM's rules are in our own words, so each is shown to hold and to break."""

import re

import pytest

import steplift
from steplift.step.catalog import builtin
from tests.support import case_files, exchange_text, make_fleet

SETTING = """
#101=APPLICATION_CONTEXT('support');
#102=PRODUCT_CONTEXT('',#101,'support');
#103=PRODUCT_DEFINITION_CONTEXT('',#101,'design');
#104=PRODUCT('p','',$,(#102));
#105=PRODUCT_DEFINITION_FORMATION('1',$,#104);
#106=PRODUCT_DEFINITION('a',$,#105,#103);
#107=PRODUCT_DEFINITION('b',$,#105,#103);
#108=PRODUCT_DEFINITION('c',$,#105,#103);
#109=PRODUCT('q','',$,(#102));
#110=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));
#111=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
#112=(NAMED_UNIT(*)SI_UNIT($,.SECOND.)TIME_UNIT());
#113=CLASS('a',$);
#114=CLASS('b',$);
#115=COORDINATED_UNIVERSAL_TIME_OFFSET(0,$,.EXACT.);
#116=CALENDAR_DATE(2020,1,1);
#117=ORGANIZATION($,'o',$);
#118=PERSON('p','last',$,$,$,$);
#119=ACTION_METHOD('m',$,'','');
#120=CLASS_OF_ACTIVITY('a',$,#119,'a',$);
"""
USES = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
END_ITEM = """#3=PRODUCT_CONCEPT_CONTEXT('',#101,'');#4=PRODUCT_CONCEPT('c','',$,#3);
#5=CONFIGURATION_ITEM('i','',$,#4,$);#6=CONFIGURATION_DESIGN(#5,#105);"""
TWO_LEVELS = f"#2={USES}('','',$,#106,#107,$);#3={USES}('','',$,#107,#108,$);"
IN_REPRESENTATION = "#8=REPRESENTATION_CONTEXT('','');#9=REPRESENTATION('',(#1),#8);"
DOCUMENT = "#3=DOCUMENT('','',$,#4);#5=PRODUCT_RELATED_PRODUCT_CATEGORY('document',$,(#104));"
FILE = "#2=DOCUMENT_TYPE('');#3=DOCUMENT_REPRESENTATION_TYPE('digital',#1);"
LIMIT = "MEASURE_REPRESENTATION_ITEM"
RANGE = (
    f"#1=VALUE_RANGE('',SET_REPRESENTATION_ITEM((#2,#3)));{IN_REPRESENTATION}"
    f"#2={LIMIT}('lower limit',NUMERIC_MEASURE(1.),#110);"
)

# `<good|bad>` marks the one place where the instances that keep a rule and those that break it
# differ. The fault is on #1.
CASES = [
    ("calendar_date.WR1", "#1=CALENDAR_DATE(<2000|1900>,29,2);"),
    ("calendar_date.WR1", "#1=CALENDAR_DATE(<2024|2023>,29,2);"),
    ("calendar_date.WR1", "#1=CALENDAR_DATE(2024,<29|30>,2);"),
    ("calendar_date.WR1", "#1=CALENDAR_DATE(2024,31,<8|9>);"),
    ("calendar_date.WR1", "#1=CALENDAR_DATE(2023,<30|31>,4);"),
    ("ordinal_date.WR1", "#1=ORDINAL_DATE(<2024|2023>,366);"),
    ("day_in_month_number.WR1", "#1=CALENDAR_DATE(2024,<1|0>,1);"),
    ("day_in_year_number.WR1", "#1=ORDINAL_DATE(2024,<366|367>);"),
    ("day_in_week_number.WR1", "#1=WEEK_OF_YEAR_AND_DAY_DATE(2024,1,<7|8>);"),
    ("week_in_year_number.WR1", "#1=WEEK_OF_YEAR_AND_DAY_DATE(2020,<53|54>,$);"),
    ("month_in_year_number.WR1", "#1=YEAR_MONTH(2024,<12|13>);"),
    ("hour_in_day.WR1", "#1=LOCAL_TIME(<23|24>,$,$,#115);"),
    ("minute_in_hour.WR1", "#1=LOCAL_TIME(0,<59|60>,$,#115);"),
    ("second_in_minute.WR1", "#1=LOCAL_TIME(0,0,<60.|60.5>,#115);"),
    ("local_time.WR1", "#1=LOCAL_TIME(0,<0|$>,1.,#115);"),
    *(
        (f"coordinated_universal_time_offset.{rule}", f"#1=COORDINATED_UNIVERSAL_TIME_OFFSET({v});")
        for rule, v in [
            ("WR1", "<23|24>,$,.AHEAD."),
            ("WR2", "1,<$|60>,.AHEAD."),
            ("WR3", "<0|1>,$,.EXACT."),
            ("WR3", "0,<0|30>,.EXACT."),
        ]
    ),
    (
        "time_interval_with_bounds.WR1",
        "#1=TIME_INTERVAL_WITH_BOUNDS('','',$,#116,<$|#116>,#2);"
        "#2=TIME_MEASURE_WITH_UNIT(TIME_MEASURE(1.),#112);",
    ),
    ("time_interval_with_bounds.WR2", "#1=TIME_INTERVAL_WITH_BOUNDS('','',$,$,<#116|$>,$);"),
    ("person.WR1", "#1=PERSON('p',$,<'first'|$>,$,$,$);"),
    ("address.WR1", "#1=ADDRESS($,$,$,$,$,$,$,$,$,$,$,<'1'|$>);"),
    (
        "person_and_organization_address.WR1",
        "#1=PERSON_AND_ORGANIZATION_ADDRESS('a',$,$,$,$,$,$,$,$,$,$,$,(#117),$,(#118),$);"
        "#2=ORGANIZATION($,'other',$);#3=PERSON_AND_ORGANIZATION(#118,<#117|#2>);",
    ),
    ("group.WR1", "#1=GROUP('',$);#2=ID_ATTRIBUTE('a',#1);<|#3=ID_ATTRIBUTE('b',#1);>"),
    ("design_context.WR1", "#1=DESIGN_CONTEXT('',#101,'<design|use>');"),
    ("mechanical_context.WR1", "#1=MECHANICAL_CONTEXT('',#101,'<mechanical|civil>');"),
    ("product_definition_formation.UR1", "#1=PRODUCT_DEFINITION_FORMATION('1',$,<#109|#104>);"),
    (
        "product_category_relationship.WR1",
        "#2=PRODUCT_CATEGORY('a',$);#3=PRODUCT_CATEGORY('b',$);"
        "#4=PRODUCT_CATEGORY_RELATIONSHIP('',$,#2,#3);"
        "#1=PRODUCT_CATEGORY_RELATIONSHIP('',$,<#2,#3|#3,#2>);",
    ),
    ("product_definition_usage.WR1", f"{TWO_LEVELS}#1={USES}('','',$,<#106,#108|#108,#106>,$);"),
    ("product_definition_usage.WR1", f"#1={USES}('','',$,#106,<#107|#106>,$);"),
    ("product_definition_usage.UR1", f"{TWO_LEVELS}#1={USES}('<2|>','',$,#106,#107,$);"),
    (
        "quantified_assembly_component_usage.WR1",
        "#1=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','',$,#106,#107,$,#2);"
        "#2=MEASURE_WITH_UNIT(<DESCRIPTIVE_MEASURE('some')|COUNT_MEASURE(0)>,#110);",
    ),
    ("product_concept.UR1", f"{END_ITEM}#1=PRODUCT_CONCEPT('<d|c>','',$,#3);"),
    ("configuration_design.UR1", f"{END_ITEM}#1=CONFIGURATION_DESIGN(#5,<#106|#105>);"),
    (
        "configuration_effectivity.WR1",
        f"{END_ITEM}#1=CONFIGURATION_EFFECTIVITY('e',#7,#6);"
        "#7=PRODUCT_DEFINITION_<USAGE|RELATIONSHIP>('','',$,#106,#107);",
    ),
    (
        "product_definition_effectivity.WR1",
        f"{TWO_LEVELS}#1=PRODUCT_DEFINITION_EFFECTIVITY('e',#2);#4=EFFECTIVITY('f');"
        "#5=APPLIED_EFFECTIVITY_ASSIGNMENT(<#4|#1>,(#3));",
    ),
    (
        "material_property.WR1",
        "#1=MATERIAL_PROPERTY('m',$,#106);#2=PROPERTY_DEFINITION('p',$,#106);"
        "#3=PROPERTY_DEFINITION_REPRESENTATION(<#2|#1>,#4);#4=REPRESENTATION('',(#5),#6);"
        "#5=DESCRIPTIVE_REPRESENTATION_ITEM('','');#6=REPRESENTATION_CONTEXT('','');",
    ),
    (
        "make_from_usage_option.WR1",
        "#1=MAKE_FROM_USAGE_OPTION('','',$,#106,#107,1,'',#2);"
        "#2=MEASURE_WITH_UNIT(COUNT_MEASURE(<1|-1>),#110);",
    ),
    *(
        (
            f"specified_higher_usage_occurrence.{rule}",
            f"{TWO_LEVELS}#1=SPECIFIED_HIGHER_USAGE_OCCURRENCE('s','',$,{values});{more}",
        )
        for rule, values, more in [
            ("WR1", "#106,#108,$,<#2|#1>,#3", ""),
            ("WR2", "<#106|#107>,#108,$,#2,#3", ""),
            ("WR3", "#106,<#108|#107>,$,#2,#3", ""),
            (
                "WR4",
                "#106,#108,$,#2,<#3|#4>",
                f"#4={USES}('','',$,#5,#108,$);#5=PRODUCT_DEFINITION('d',$,#105,#103);",
            ),
            (
                "WR5",
                "#106,#108,$,<#2|#4>,#3",
                "#4=PROMISSORY_USAGE_OCCURRENCE('p','',$,#106,#107,$);",
            ),
        ]
    ),
    (
        "product_definition_shape.WR1",
        "#1=PRODUCT_DEFINITION_SHAPE('',$,<#107|#2>);#2=PRODUCT_DEFINITION_SHAPE('',$,#106);",
    ),
    ("length_unit.WR1", "#1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.<METRE|SECOND>.));"),
    ("ratio_unit.WR1", "#1=RATIO_UNIT(#2);#2=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,<0.|1.>);"),
    (
        "si_unit.WR1",
        "#1=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(<.KILO.|.MILLI.>,.GRAM.));"
        "#2=DERIVED_UNIT_ELEMENT(#1,2.);",
    ),
    (
        "conversion_based_unit.WR1",
        "#1=CONVERSION_BASED_UNIT(#2,'inch',#3);#2=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"
        "#3=MEASURE_WITH_UNIT(NUMERIC_MEASURE(0.0254),<#110|#112>);",
    ),
    ("derived_unit.WR1", "#1=DERIVED_UNIT((#2));#2=DERIVED_UNIT_ELEMENT(#110,<2.|1.>);"),
    (
        "force_unit.WR1",
        "#1=FORCE_UNIT((#2,#3,#4));#2=DERIVED_UNIT_ELEMENT(#110,1.);"
        "#3=DERIVED_UNIT_ELEMENT(#111,1.);#4=DERIVED_UNIT_ELEMENT(#112,<-2.|-1.>);",
    ),
    (
        "si_frequency_unit.WR1",
        "#1=SI_FREQUENCY_UNIT((#2),*,$,.<HERTZ|BECQUEREL>.);#2=DERIVED_UNIT_ELEMENT(#112,-1.);",
    ),
    ("measure_with_unit.WR1", "#1=MEASURE_WITH_UNIT(<COUNT|MASS>_MEASURE(1.),#110);"),
    (
        "measure_with_unit.WR1",
        "#1=MEASURE_WITH_UNIT(<VOLUME|AREA>_MEASURE(1.),#2);#2=DERIVED_UNIT((#3));"
        "#3=DERIVED_UNIT_ELEMENT(#110,3.);",
    ),
    (
        "measure_with_unit.WR1",
        "#1=MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE(1.),<#110|#111>);",
    ),
    ("mass_measure_with_unit.WR1", "#1=MASS_MEASURE_WITH_UNIT(COUNT_MEASURE(1.),<#111|#110>);"),
    ("positive_length_measure.WR1", "#1=MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE(<1.|0.>),#110);"),
    (
        "uncertainty_measure_with_unit.WR1",
        "#1=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(<1.E-07|0.>),#110,'',$);",
    ),
    (
        "representation_item.WR1",
        "#1=REPRESENTATION_ITEM('');#8=REPRESENTATION_CONTEXT('','');"
        "#2=COMPOUND_REPRESENTATION_ITEM('',LIST_REPRESENTATION_ITEM((#1)));"
        "#3=REPRESENTATION_ITEM('');#9=REPRESENTATION('',(<#2,|>#3),#8);",
    ),
    (
        "value_representation_item.WR1",
        "#1=VALUE_REPRESENTATION_ITEM('',COUNT_MEASURE(1));#9=REPRESENTATION('',(#1),#8);"
        "#8=<GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#110))|REPRESENTATION_CONTEXT('','')>;",
    ),
    (
        "qualified_representation_item.WR1",
        f"#1=QUALIFIED_REPRESENTATION_ITEM('',(#2<|,#3>));{IN_REPRESENTATION}"
        "#2=PRECISION_QUALIFIER(1);#3=PRECISION_QUALIFIER(2);",
    ),
    (
        "subtype_exclusiveness_representation_item.WR1",
        "#1=(<|COMPOUND_REPRESENTATION_ITEM(SET_REPRESENTATION_ITEM((#1)))>"
        f"{LIMIT}()MEASURE_WITH_UNIT(COUNT_MEASURE(1),#110)REPRESENTATION_ITEM(''));"
        + IN_REPRESENTATION,
    ),
    (
        "value_range.WR1",
        f"{RANGE}#3=<{LIMIT}('upper limit',NUMERIC_MEASURE(2.),#110)"
        "|REPRESENTATION_ITEM('upper limit')>;",
    ),
    ("value_range.WR2", f"{RANGE}#3={LIMIT}('<upper|lower> limit',NUMERIC_MEASURE(2.),#110);"),
    ("value_range.WR3", f"{RANGE}#3={LIMIT}('upper limit',NUMERIC_MEASURE(2.),<#110|#111>);"),
    *(
        (
            f"general_property_association.{rule}",
            "#1=GENERAL_PROPERTY_ASSOCIATION('',$,#2,#3);#3=PROPERTY_DEFINITION('mass',$,#106);"
            + more,
        )
        for rule, more in [
            ("WR1", "#2=GENERAL_PROPERTY('','mass',$);<|#4=POSSESSED_PROPERTY('',$,#2,#3);>"),
            ("WR2", "#2=PHYSICAL_QUANTITY_INSTANCE('',<'mass',$,'5 kg'|'5 kg',$,'mass'>,$);"),
        ]
    ),
    ("document_file.WR1", f"{FILE}#1=DOCUMENT_FILE('f','name',$,#2,'<|name>',$);"),
    ("document_file.WR2", f"{FILE}#1=DOCUMENT_FILE('f','','text',#2,'',<$|''>);"),
    (
        "document_file.WR3",
        f"{FILE}#1=DOCUMENT_FILE('f','',$,#2,'',$);"
        "#4=DOCUMENT_REPRESENTATION_TYPE('<scanned|physical>',#1);",
    ),
    *(
        (
            f"document_product_equivalence.{rule}",
            f"{DOCUMENT}#4=DOCUMENT_TYPE('configuration controlled document{kind}');"
            f"#1=DOCUMENT_PRODUCT_EQUIVALENCE('{name}',$,#3,{target});",
        )
        for rule, name, kind, target in [
            ("WR1", "<equivalence|same>", "", "#104"),
            ("WR2", "equivalence", "", "<#104|#109>"),
            ("WR3", "equivalence", "< version|>", "#105"),
            ("WR4", "equivalence", "< definition|>", "#106"),
        ]
    ),
    *(
        (
            f"attachment_slot_{link}.WR1",
            f"#2=ATTACHMENT_SLOT_{first}('a',$,#104);#3=ATTACHMENT_SLOT_{second}('b',$,<#104|#109>);"
            f"#1=ATTACHMENT_SLOT_{link.upper()}('','',$,#2,#3);",
        )
        for link, first, second in [
            ("design_to_planned", "DESIGN", "AS_PLANNED"),
            ("design_to_realized", "DESIGN", "AS_REALIZED"),
            ("planned_to_realized", "AS_PLANNED", "AS_REALIZED"),
        ]
    ),
    (
        "possession_of_property_by_product.link_to_individual",
        "#2=PRODUCT_AS_INDIVIDUAL('','',$,(#102));#3=PRODUCT_AS_PLANNED('',$,#2);"
        "#4=PRODUCT_DEFINITION('',$,#3,#103);#1=POSSESSION_OF_PROPERTY_BY_PRODUCT('',$,<#4|#5>);"
        "#5=CHARACTERIZED_OBJECT('',$);",
    ),
    (
        "class_of_possession_of_property_by_product.link_to_class",
        "#3=CLASS_OF_PRODUCT('',$,#104,'',$);#4=PRODUCT_DEFINITION('',$,#3,#103);"
        "#1=PROPERTY_CONDITION_FOR_PRODUCT('',$,<#4|#106>);",
    ),
    *(
        (
            rule,
            f"#1={rule.partition('.')[0].upper()}('',$,#2,#3);"
            "#2=PHYSICAL_QUANTITY_RANGE('','',$,'',$);"
            "#3=<PROPERTY_CONDITION_FOR_ACTIVITY|ACTION_PROPERTY>('','',#120);",
        )
        for rule in [
            "condition_property.link_to_condition",
            "possessed_physical_quantity_space.link_to_possession",
        ]
    ),
    *(
        (
            f"{entity}.valid_standard_class",
            f"#1={entity.upper()}('','',$,'',$,IDENTIFIER('{item}'),#2);"
            f"#2=EXTERNAL_SOURCE(IDENTIFIER('ISO-TS-10303-{part}'));",
        )
        for entity, item, part in [
            ("standard_tensor_order_and_symmetry", "TO0<09|10>", "1080"),
            ("standard_physical_quantity_symmetry", "PS013", "<1099|1080>"),
        ]
    ),
    ("complement.complement_different", "#1=COMPLEMENT('','',$,#113,<#114|#113>,#120);"),
    ("power_set.derived_different", "#1=POWER_SET('','',$,#113,<#114|#113>);"),
    (
        "proper_subset.subset_different",
        "#1=PROPER_SUBSET('','',$,#113,#114);#2=SAME_MEMBERSHIP('','',$,#113,#120);"
        "<|#3=SAME_MEMBERSHIP('','',$,#114,#120);>",
    ),
    ("finite_integer_interval.WR1", "#1=FINITE_INTEGER_INTERVAL(1,<1|0>);"),
    ("finite_real_interval.WR1", "#1=FINITE_REAL_INTERVAL(1.,.OPEN.,<2.|1.>,.CLOSED.);"),
    ("finite_space.WR1", "#1=FINITE_SPACE((MATHS_INTEGER(1),MATHS_INTEGER(<2|1>)));"),
    (
        "positive_integer.positivity",
        "#1=UNIFORM_PRODUCT_SPACE(#2,<1|0>);#2=FINITE_SPACE((#3));#3=ELEMENTARY_SPACE(.ES_REALS.);",
    ),
    (
        "uniform_product_space.WR2",
        "#1=UNIFORM_PRODUCT_SPACE(#2,2);#2=LISTED_PRODUCT_SPACE((<#3|#1>));"
        "#3=ELEMENTARY_SPACE(.ES_REALS.);",
    ),
    (
        "listed_product_space.WR3",
        "#1=LISTED_PRODUCT_SPACE((#2));#2=FINITE_SPACE((<MATHS_INTEGER(1)|>));",
    ),
]


def validated(path, data):
    path.write_text(exchange_text(SETTING + data, "STEPLIFT_MIM"))
    return steplift.validate(path, map=False)


@pytest.mark.parametrize(("rule", "data"), CASES, ids=[rule for rule, _ in CASES])
def test_a_rule_holds_and_breaks(tmp_path, rule, data):
    good, bad = (re.sub(r"<([^|]*)\|([^>]*)>", side, data) for side in (r"\1", r"\2"))
    report = validated(tmp_path / "good.stp", good)
    assert (report.results, report.unchecked) == ([], [])
    report = validated(tmp_path / "bad.stp", bad)
    assert (1, rule) in {(finding.instance, finding.rule) for finding in report.violations}


def test_each_si_unit_has_the_dimension_of_its_kind_of_measure(tmp_path):
    """The table of units and the table of measures agree, and tell the kinds apart."""
    pairs = {
        "metre": "length",
        "gram": "mass",
        "second": "time",
        "ampere": "electric_current",
        "kelvin": "thermodynamic_temperature",
        "mole": "amount_of_substance",
        "candela": "luminous_intensity",
        "radian": "plane_angle",
        "steradian": "solid_angle",
        "hertz": "frequency",
        "newton": "force",
        "pascal": "pressure",
        "joule": "energy",
        "watt": "power",
        "coulomb": "electric_charge",
        "volt": "electric_potential",
        "farad": "capacitance",
        "ohm": "resistance",
        "siemens": "conductance",
        "weber": "magnetic_flux",
        "tesla": "magnetic_flux_density",
        "henry": "inductance",
        "degree_celsius": "celsius_temperature",
        "lumen": "luminous_flux",
        "lux": "illuminance",
        "becquerel": "radioactivity",
        "gray": "absorbed_dose",
        "sievert": "dose_equivalent",
    }
    assert pairs.keys() == builtin("mim").types["si_unit_name"].items.keys()
    data = "#1=DERIVED_UNIT((#2));#2=DERIVED_UNIT_ELEMENT(#110,5.);"
    for n, (unit, kind) in enumerate(pairs.items()):
        value = f"{kind.upper()}_MEASURE(1.)"
        data += f"#{200 + n}=SI_UNIT(*,$,.{unit.upper()}.);"
        data += f"#{300 + n}=MEASURE_WITH_UNIT({value},#{200 + n});"
        data += f"#{400 + n}=MEASURE_WITH_UNIT({value},#1);"
    report = validated(tmp_path / "units.stp", data)
    assert {finding.instance for finding in report.results} == set(range(400, 400 + len(pairs)))


@pytest.mark.parametrize("path", case_files("modules/*-mim-*.stp"))
def test_the_module_cases_fit_the_built_in_mim(shared, path):
    expected = re.findall(r"expect: #(\d+) ([a-z]\S+)", path.read_text())
    report = steplift.validate(path, map=False)
    assert [(str(finding.instance), finding.rule) for finding in report.results] == expected
    assert report.unchecked == []


def test_a_generated_fleet_fits_the_built_in_mim(tmp_path):
    path = make_fleet(tmp_path / "fleet.stp", "--assets", 10, "--form", "mim")
    report = steplift.validate(path, map=False)
    assert (report.results, report.unchecked) == ([], [])
