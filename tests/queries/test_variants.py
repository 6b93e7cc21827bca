"""Ways of stating the modules' facts that the example does not use."""

import pytest

from steplift.step.catalog import builtin
from tests.queries.asking import ask

PUMP = """
#1=VIEW_DEFINITION_CONTEXT('support','utilization',$);
#2=PRODUCT_AS_INDIVIDUAL('P-1','pump',$);
#3=PRODUCT_AS_REALIZED('1',$,#2);
#4=MASS_UNIT('kilogram',.T.);
#5=MASS_UNIT('gram',.T.);
"""

POSSESSION = f"""{PUMP}
#10=PHYSICAL_QUANTITY_INSTANCE('q','mass',$,'q','its mass',$);
#11=POSSESSION_OF_PROPERTY($,*,$,#3,#10);
"""


def valued(items, units="#4"):
    """The possession with a representation of all these items, numbered from 20."""
    numbers = range(20, 20 + len(items))
    listed = ",".join(f"#{n}" for n in numbers)
    return POSSESSION + "\n".join(
        [
            f"#12=NUMERICAL_REPRESENTATION_CONTEXT('','',({units}),$);",
            f"#13=PROPERTY_VALUE_REPRESENTATION($,'',$,#12,({listed}));",
            "#14=PROPERTY_REPRESENTATION($,#11,#13,$);",
            "#15=VALUE_WITH_UNIT(#4,ANY_NUMBER_VALUE(3.));",
            *(f"#{n}={item};" for n, item in zip(numbers, items, strict=True)),
        ]
    )


def number(value, unit="#4"):
    return f"NUMERICAL_ITEM_WITH_UNIT('',{unit},ANY_NUMBER_VALUE({value}))"


def bare(value):
    return f"NUMERICAL_ITEM_WITH_GLOBAL_UNIT('',ANY_NUMBER_VALUE({value}))"


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([number(3)], ["3|||kilogram"]),
        (["STRING_REPRESENTATION_ITEM('','heavy')"], ["heavy|||"]),
        (["VALUE_LIMIT('',.MINIMUM.,#15)"], ["|3||kilogram"]),
        (["VALUE_LIMIT('',.MAXIMUM.,#15)"], ["||3|kilogram"]),
        (["VALUE_RANGE('',#21,#22)", number(900, "#5"), number(2)], ["|900|2|gram to kilogram"]),
        (["VALUE_WITH_TOLERANCES('',#21,-0.5,0.25)", number(3)], ["3|2.5|3.25|kilogram"]),
        (["VALUE_SET('',(#21,#22))", number(3), number(4)], ["3|||kilogram", "4|||kilogram"]),
        (["VALUE_LIST('',(#21,#22))", number(3), number(4)], ["3|||kilogram", "4|||kilogram"]),
        ([bare(3)], ["3|||kilogram"]),
        (["VALUE_RANGE_WITH_GLOBAL_UNIT('',#21,#22)", bare(1), bare(2)], ["|1|2|kilogram"]),
        (["VALUE_LIMIT_WITH_GLOBAL_UNIT('',#21,.MINIMUM.)", bare(1)], ["|1||kilogram"]),
        (["VALUE_LIMIT_WITH_GLOBAL_UNIT('',#21,.MAXIMUM.)", bare(1)], ["||1|kilogram"]),
    ],
)
def test_each_kind_of_measure(tmp_path, items, expected):
    assert ask(tmp_path, valued(items), "possessions", "value lower upper unit") == expected


def test_a_context_of_several_units_names_none(tmp_path):
    assert ask(tmp_path, valued([bare(3)], "#4,#5"), "possessions", "value unit") == ["3|"]


def test_a_quantity_with_no_number_is_listed_with_its_range(tmp_path):
    data = f"""{POSSESSION}
    #12=PHYSICAL_QUANTITY_RANGE('r','mass',$,'r','9 to 11 kg',$);
    #13=SPACE_FOR_PHYSICAL_QUANTITY('',$,#12,#10);"""
    assert ask(tmp_path, data, "possessions") == ["P-1|pump|mass||its mass|||||9 to 11 kg|"]


def test_a_number_on_no_scale_has_no_unit(tmp_path):
    data = POSSESSION + "#12=IDENTIFICATION_OF_PROPERTY(MATHS_INTEGER(7),#10);"
    assert ask(tmp_path, data, "possessions", "value unit") == ["7|"]


def test_an_assigned_identifier_stands_in_for_an_ignored_id(tmp_path):
    data = POSSESSION.replace("'P-1'", "'/IGNORE'")
    data += "#12=IDENTIFICATION_ASSIGNMENT('SN-9','serial number',$,(#2));"
    assert ask(tmp_path, data, "possessions", "id") == ["SN-9"]
    assert ask(tmp_path, data, "products") == ["SN-9|pump|individual|1"]


def environment(link, observed, unit="#4"):
    """Two versions of a definition, which allow a load of 1 to 5 and of 1 to 2, and a record."""
    return f"""{PUMP}
    #10=ENVIRONMENT_DEFINITION('DEF','',$);
    #11=ENVIRONMENT_DEFINITION_VERSION('A',$,#10);
    #12=ENVIRONMENT_DEFINITION_VIEW('load',$,$,#1,(),#11);
    #13=ENVIRONMENT_DEFINITION_VERSION('B',$,#10,#10);
    #14=ENVIRONMENT_DEFINITION_VIEW('load',$,$,#1,(),#13,#13);
    #20=OBSERVED_ENVIRONMENT('OBS','',$);
    #21=OBSERVED_ENVIRONMENT_VERSION('1',$,#20);
    #22=OBSERVED_ENVIRONMENT_VIEW('load',$,$,#1,(),#21);
    #30=REPRESENTATION_CONTEXT('','');
    #31={number(1)}; #32={number(5)}; #33={number(2)}; #34={number(observed, unit)};
    #35=VALUE_RANGE('',#31,#32); #36=VALUE_RANGE('',#31,#33);
    #40=ASSIGNED_PROPERTY($,'mass',$,#12); #41=REPRESENTATION($,'',$,#30,(#35,#31,#32));
    #42=ASSIGNED_PROPERTY($,'mass',$,#14); #43=REPRESENTATION($,'',$,#30,(#36,#31,#33));
    #44=INDEPENDENT_PROPERTY('m','mass',$);
    #45=APPLIED_INDEPENDENT_PROPERTY($,*,$,#22,#44); #46=REPRESENTATION($,'',$,#30,(#34));
    #50=PROPERTY_REPRESENTATION($,#40,#41,$);
    #51=PROPERTY_REPRESENTATION($,#42,#43,$);
    #52=PROPERTY_REPRESENTATION($,#45,#46,$);
    {link}"""


RECORDS = "#60=OBSERVED_ENVIRONMENT_TO_DEFINITION(#10,#20);"
VERSIONS = "#61=OBSERVED_ENVIRONMENT_TO_DEFINITION_VERSION(#11,#21);"
VIEWS = "#62=OBSERVED_ENVIRONMENT_TO_DEFINITION_VIEW(#22,#14);"
VIEWS_BY_NAME = "#62=OBSERVED_ENVIRONMENT_TO_DEFINITION_VIEW(#14,#22);"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("", ["3|||"]),
        (RECORDS, ["3|DEF|2|no", "3|DEF|5|yes"]),
        (RECORDS + VERSIONS, ["3|DEF|5|yes"]),
        (RECORDS + VERSIONS + VIEWS, ["3|DEF|2|no"]),
        (VIEWS_BY_NAME, ["3|DEF|2|no"]),
    ],
)
def test_the_closest_link_chooses_what_is_compared(tmp_path, link, expected):
    columns = "value defined defined_upper within"
    assert ask(tmp_path, environment(link, 3), "environments", columns) == expected


@pytest.mark.parametrize(
    ("observed", "unit", "within"),
    [(0.5, "#4", "no"), (1, "#4", "yes"), (5, "#4", "yes"), (5.5, "#4", "no"), (3, "#5", "")],
)
def test_bounds_are_included_and_units_must_agree(tmp_path, observed, unit, within):
    data = environment(VERSIONS, observed, unit)
    assert ask(tmp_path, data, "environments", "within") == [within]


def test_a_record_with_no_view_or_no_property_is_listed(tmp_path):
    data = f"""{environment(RECORDS, 3).replace("$,*,$,#22,#44", "$,*,$,#3,#44")}
    #70=OBSERVED_ENVIRONMENT('BARE','',$);
    #71=OBSERVED_ENVIRONMENT_TO_DEFINITION(#10,#70);"""
    columns = "observed aspect property defined defined_upper within"
    assert ask(tmp_path, data, "environments", columns) == ["BARE|||DEF||", "OBS|load||DEF||"]


EVERY_MEMBER = f"""{POSSESSION}
#20=ACTIVITY_METHOD('m',$,$,'');
#21=INDIVIDUAL_ACTIVITY('A-1','one',$,#20);
#22=INDIVIDUAL_ACTIVITY('A-2','two',$,#20);
#23=COMPOSITION_OF_INDIVIDUAL_ACTIVITY('step',$,#21,#22);
#24=CONNECTION_OF_INDIVIDUAL_ACTIVITY('flow',$,#21,#22);
#25=INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#22,(#3),'tool');
#30=PRODUCT_AS_INDIVIDUAL('V-1','vessel',$);
#31=PRODUCT_AS_REALIZED('1',$,#30);
#32=COMPOSITION_OF_INDIVIDUAL_PRODUCT('piece',$,#31,#3);
#33=CONNECTION_OF_INDIVIDUAL_PRODUCT('pipe',$,#31,#3);
#34=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('inside',$,#31,#3);
#35=CONNECTION_OF_INDIVIDUAL_PRODUCT_WITH_INVOLVEMENTS('',$,#31,#3,'2',$,#30);
#36=INVOLVEMENT_OF_INDIVIDUAL_PRODUCT_IN_CONNECTION('seal',$,#35,#3);
#40=ORGANIZATION($,'Yard');
#41=PERSON('Placeholder','Any',$,$,$);
#42=PERSON_IN_ORGANIZATION(#41,#40,'fitter');
#43=ORGANIZATION_TYPE('shipyard',$);
#44=CLASS_OF_PERSON('C-44','fitters',$);
#50=CLASS_OF_ACTIVITY('C-50','c',$,#20,'C-50','c',$);
#51=CLASS_OF_COMPOSITION_OF_ACTIVITY('',$,#50,#50,'C-51','c',$);
#52=CLASS_OF_CONNECTION_OF_ACTIVITY('',$,#50,#50,'C-52','c',$);
#53=CLASS_OF_INVOLVEMENT_IN_ACTIVITY(#50,(#44),'','C-53','c',$);
#54=CLASS_OF_PRODUCT('1',$,#2,'C-54','c',$);
#55=CLASS_OF_PRODUCT('2',$,#2,'C-55','c',$);
#56=CLASS_OF_COMPOSITION_OF_PRODUCT('',$,#54,#55,'C-56','c',$);
#57=CLASS_OF_CONNECTION_OF_PRODUCT('',$,#54,#55,'C-57','c',$);
#58=CLASS_OF_CONTAINMENT_OF_PRODUCT('',$,#54,#55,'C-58','c',$);
#59=CLASS_OF_CONNECTION_OF_PRODUCT_WITH_INVOLVEMENTS('',$,#54,#55,'C-59','c',$,'3',$,#2);
#60=CLASS_OF_INVOLVEMENT_OF_PRODUCT_IN_CONNECTION('',$,#59,#55,'C-60','c',$);
#61=PHYSICAL_QUANTITY_RANGE('r','mass',$,'r','light',$);
#62=PROPERTY_CONDITION($,*,$,#54,#61);
"""
MEMBERS = {
    3: "product|P-1|pump",
    11: "property|q|its mass",
    22: "activity|A-2|two",
    23: "link|A-1 / A-2|step",
    24: "link|A-1 / A-2|flow",
    25: "link|A-2 / P-1|tool",
    32: "link|V-1 / P-1|piece",
    33: "link|V-1 / P-1|pipe",
    34: "link|V-1 / P-1|inside",
    36: "link|V-1 / P-1|seal",
    40: "organization||Yard",
    41: "person||Any Placeholder",
    42: "person||Any Placeholder, fitter at Yard",
    43: "organization type||shipyard",
    44: "class|C-44|fitters",
    **{n: f"class|C-{n}|c" for n in (50, 51, 52, 53, 54, 56, 57, 58, 60)},
    62: "property|r|light",
}
INVOLVED = EVERY_MEMBER + "\n".join(
    f"#{100 + n}=INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#21,(#{n}),'role {n:02}');" for n in MEMBERS
)


def test_every_member_of_the_functional_select_is_named(tmp_path):
    assert len(MEMBERS) == len(builtin("arm").types["functional_involved_item_select"].listed)
    found = ask(tmp_path, INVOLVED, "involvement", "activity role kind id name")
    assert [row for row in found if row.startswith("A-1")] == [
        f"A-1|role {n:02}|{row}" for n, row in MEMBERS.items()
    ]


def test_every_kind_of_structure_between_classes(tmp_path):
    found = ask(tmp_path, EVERY_MEMBER, "structure", "level subject relation object")
    assert [row for row in found if row.startswith("class")] == [
        "class|C-50|is composed of|C-50",
        "class|C-50|is connected to|C-50",
        "class|C-54|contains|C-55",
        "class|C-54|is composed of|C-55",
        "class|C-54|is connected to|C-55",
        "class|C-59|is made with|C-55",
    ]
