"""What the built-in mappings cover, and what they give for classes, people and activities."""

import pytest

import steplift
from steplift.step.catalog import builtin
from steplift.step.exchange import Options, read_exchange
from steplift.step.express.model import Entity
from steplift.step.mapping import doubts
from steplift.step.mapping.engine import builtin_mappings
from tests.support import exchange_text

UNMAPPED_ENTITIES = {
    "Measure_item_with_precision": "it has no place for the value, which would be lost",
}

# A line holds a MIM record and, after each `gives`, the ARM record that it must map to.
LIBRARY = """
#1=APPLICATION_CONTEXT('support');
#2=PRODUCT_CONTEXT('',#1,'support');
#3=PRODUCT_DEFINITION_CONTEXT('',#1,'utilization');
#4=OBJECT_ROLE('performer',$);
#5=CLASSIFICATION_ROLE('kind',$);
#6=EXTERNAL_SOURCE(IDENTIFIER('ISO-TS-10303-1080'));
#7=EXTERNAL_SOURCE(IDENTIFIER('ISO-TS-10303-1099'));

#10=ORGANIZATION('o1','Yard','builds'); gives ORGANIZATION('o1','Yard');
#11=ORGANIZATION($,'Dock',$);
#12=ORGANIZATION_RELATIONSHIP('owns','since new',#10,#11);
  gives ORGANIZATION_RELATIONSHIP('owns','since new',#10,#11);
#13=PERSON('p1','Last','First',('B','A','B'),('Dr'),$);
  gives PERSON('Last','First',('B','A','B'),('Dr'),$);
#14=PERSON_AND_ORGANIZATION(#13,#10); gives PERSON_IN_ORGANIZATION(#13,#10,'fitter');
#15=NAME_ATTRIBUTE('fitter',#14);
#16=ORGANIZATIONAL_ADDRESS('in','no','st','box','town','reg','zip','land','fax','tel','mail','tx',
  (#10,#11),'visits');
  gives ADDRESS('gate','no','st','box','town','reg','zip','land','in','fax','tel','mail','tx','u');
  gives ADDRESS_ASSIGNMENT('visits',#16,(#10,#11));
#17=NAME_ATTRIBUTE('gate',#16);
#18=ID_ATTRIBUTE('u',#16);
#19=PERSON_AND_ORGANIZATION_ADDRESS('desk',$,$,$,$,$,$,$,$,$,$,$,(#10),'post',(#13),$);
  gives ADDRESS($,$,$,$,$,$,$,$,'desk',$,$,$,$,$);
  gives ADDRESS_ASSIGNMENT('post',#19,(#14));
#20=ORGANIZATION_TYPE('t1','shipyard',$); gives ORGANIZATION_TYPE('shipyard',$);
#21=ORGANIZATION_TYPE_ROLE('','',$);
#22=APPLIED_ORGANIZATION_TYPE_ASSIGNMENT('','',$,#20,#21,(#10,#11));
  gives ORGANIZATION_ORGANIZATION_TYPE_RELATIONSHIP(#10,#20);
  gives ORGANIZATION_ORGANIZATION_TYPE_RELATIONSHIP(#11,#20);
#23=CLASS_OF_PERSON('','',$,'welder',$); gives CLASS_OF_PERSON('c23','welder',$);
#24=PERSON_AND_ORGANIZATION_ROLE('creator');
#25=APPLIED_PERSON_AND_ORGANIZATION_ASSIGNMENT(#14,#24,(#60));
  gives ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#14,'creator',(#60));
#26=CC_DESIGN_PERSON_AND_ORGANIZATION_ASSIGNMENT(#14,#24,(#61));
  gives ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#14,'creator',(#61));
#27=ORGANIZATION_ROLE('owner');
#28=APPLIED_ORGANIZATION_ASSIGNMENT(#10,#27,(#60));
  gives ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#10,'owner',(#60));

#30=ACTION_METHOD('pumping','by motor','empty','drain');
  gives ACTIVITY_METHOD('pumping','by motor','empty','drain');
#31=EXECUTED_ACTION('plan','for June',#30); gives ACTIVITY('c31','plan','for June',#30);
#32=ACTION_ACTUAL('fact',$,#30); gives ACTIVITY_ACTUAL('c32','fact',$,#30);
#33=ACTION_HAPPENING('as planned',$,#32,#31); gives ACTIVITY_HAPPENING('as planned',$,#32,#31);
#34=ACTION_STATUS('done',#32); gives ACTIVITY_STATUS(#32,'done');
#35=APPLIED_ACTION_ASSIGNMENT(#31,(#60,#10));
  gives APPLIED_ACTIVITY_ASSIGNMENT(#31,(#60,#10),'performer');
#36=INDIVIDUAL_ACTIVITY('run',$,#30); gives INDIVIDUAL_ACTIVITY('c36','run',$,#30);
#37=INDIVIDUAL_ACTIVITY('start',$,#30);
#38=COMPOSITION_OF_INDIVIDUAL_ACTIVITY('has',$,#36,#37);
  gives COMPOSITION_OF_INDIVIDUAL_ACTIVITY('has',$,#36,#37);
#39=CONNECTION_OF_INDIVIDUAL_ACTIVITY('feeds',$,#37,#36);
  gives CONNECTION_OF_INDIVIDUAL_ACTIVITY('feeds',$,#37,#36);
#40=INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#36,(#61));
  gives INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#36,(#61),'performer');
#41=CLASS_OF_ACTIVITY('a',$,#30,'any run',$);
  gives CLASS_OF_ACTIVITY('c41','a',$,#30,'c41','any run',$);
#42=CLASS_OF_ACTIVITY('b',$,#30,'any start',$);
#43=CLASS_OF_COMPOSITION_OF_ACTIVITY('has',$,#41,#42,'runs start',$);
  gives CLASS_OF_COMPOSITION_OF_ACTIVITY('has',$,#41,#42,'c43','runs start',$);
#44=CLASS_OF_CONNECTION_OF_ACTIVITY('feeds',$,#42,#41,'starts feed',$);
  gives CLASS_OF_CONNECTION_OF_ACTIVITY('feeds',$,#42,#41,'c44','starts feed',$);
#45=CLASS_OF_INVOLVEMENT_IN_ACTIVITY(#41,(#71),'pumps run',$);
  gives CLASS_OF_INVOLVEMENT_IN_ACTIVITY(#41,(#71),'performer','c45','pumps run',$);
#46=ACTION_PROPERTY('noise','at 1 m',#31); gives ACTIVITY_PROPERTY('noise','at 1 m',#31);
#47=ACTION_PROPERTY('cost','net',#30);
  gives APPLIED_INDEPENDENT_ACTIVITY_PROPERTY(*,'net',#30,#48);
#48=GENERAL_PROPERTY('g1','cost','in money'); gives INDEPENDENT_PROPERTY('g1','cost','in money');
#49=GENERAL_PROPERTY_ASSOCIATION('',$,#48,#47);
#50=REPRESENTATION_CONTEXT('','values');
#51=DESCRIPTIVE_REPRESENTATION_ITEM('level','low');
#52=REPRESENTATION('',(#51),#50);
#53=ACTION_PROPERTY_REPRESENTATION('in words','rough',#46,#52);
  gives ACTIVITY_PROPERTY_REPRESENTATION('rough',#46,#52,'in words');
#54=PROPERTY_DEFINITION('cost','new',#62); gives APPLIED_INDEPENDENT_PROPERTY($,*,'new',#62,#48);
#55=GENERAL_PROPERTY_ASSOCIATION('',$,#48,#54);
#56=GENERAL_PROPERTY_RELATIONSHIP('rises with',$,#48,#80);
  gives INDEPENDENT_PROPERTY_RELATIONSHIP('rises with',$,#48,#80);

#60=PRODUCT_AS_INDIVIDUAL('P-1','pump',$,(#2));
#61=PRODUCT_AS_REALIZED('1',$,#60);
#62=PRODUCT_DEFINITION('1',$,#61,#3);
#63=PRODUCT_AS_REALIZED('2',$,#60);
#64=COMPOSITION_OF_INDIVIDUAL_PRODUCT('','has',$,#61,#63);
  gives COMPOSITION_OF_INDIVIDUAL_PRODUCT('has',$,#61,#63);
#65=CONNECTION_OF_INDIVIDUAL_PRODUCT('','meets',$,#61,#63);
  gives CONNECTION_OF_INDIVIDUAL_PRODUCT('meets',$,#61,#63);
#66=CONTAINMENT_OF_INDIVIDUAL_PRODUCT('','holds',$,#61,#63);
  gives CONTAINMENT_OF_INDIVIDUAL_PRODUCT('holds',$,#61,#63);
#67=CONNECTION_OF_INDIVIDUAL_PRODUCT_WITH_INVOLVEMENTS('','meets','link',#61,#63,'3','joint',#60);
  gives CONNECTION_OF_INDIVIDUAL_PRODUCT_WITH_INVOLVEMENTS('meets','link',#61,#63,'3','joint',#60);
#68=INVOLVEMENT_OF_INDIVIDUAL_PRODUCT_IN_CONNECTION('','uses',$,#67,#63);
  gives INVOLVEMENT_OF_INDIVIDUAL_PRODUCT_IN_CONNECTION('uses',$,#67,#63);
#70=PRODUCT('K','kinds',$,(#2));
#71=CLASS_OF_PRODUCT('1','version',#70,'pump','class');
  gives CLASS_OF_PRODUCT('1','version',#70,'c71','pump','class');
#72=CLASS_OF_PRODUCT('2',$,#70,'seal',$);
#73=PRODUCT_DEFINITION('1',$,#71,#3);
#74=CLASS_OF_COMPOSITION_OF_PRODUCT('','has',$,#71,#72,'n',$);
  gives CLASS_OF_COMPOSITION_OF_PRODUCT('has',$,#71,#72,'c74','n',$);
#75=CLASS_OF_CONNECTION_OF_PRODUCT('','meets',$,#71,#72,'n',$);
  gives CLASS_OF_CONNECTION_OF_PRODUCT('meets',$,#71,#72,'c75','n',$);
#76=CLASS_OF_CONTAINMENT_OF_PRODUCT('','holds',$,#71,#72,'n',$);
  gives CLASS_OF_CONTAINMENT_OF_PRODUCT('holds',$,#71,#72,'c76','n',$);
#77=CLASS_OF_CONNECTION_OF_PRODUCT_WITH_INVOLVEMENTS('','meets',$,#71,#72,'n',$,'3',$,#70);
  gives CLASS_OF_CONNECTION_OF_PRODUCT_WITH_INVOLVEMENTS('meets',$,#71,#72,'c77','n',$,'3',$,#70);
#78=CLASS_OF_INVOLVEMENT_OF_PRODUCT_IN_CONNECTION('','uses',$,#77,#72,'n',$);
  gives CLASS_OF_INVOLVEMENT_OF_PRODUCT_IN_CONNECTION('uses',$,#77,#72,'c78','n',$);

#80=PHYSICAL_QUANTITY_INSTANCE('q','mass',$,'5 kg',$);
  gives PHYSICAL_QUANTITY_INSTANCE('q','mass',$,'c80','5 kg',$);
#81=PHYSICAL_QUANTITY_SPACE('s','mass',$,'masses',$);
  gives PHYSICAL_QUANTITY_SPACE('s','mass',$,'c81','masses',$);
#82=PHYSICAL_QUANTITY_RANGE('r','mass',$,'light',$);
  gives PHYSICAL_QUANTITY_RANGE('r','mass',$,'c82','light',$);
#83=SPACE_FOR_PHYSICAL_QUANTITY('in',$,#81,#80); gives SPACE_FOR_PHYSICAL_QUANTITY('in',$,#81,#80);
#84=POSSESSION_OF_PROPERTY_BY_PRODUCT('mass','dry',#62);
  gives POSSESSION_OF_PROPERTY($,*,'dry',#61,#80);
#85=POSSESSED_PROPERTY('',$,#80,#84);
#86=POSSESSION_OF_PROPERTY_BY_ACTIVITY('mass','moved',#36);
  gives POSSESSION_OF_PROPERTY($,*,'moved',#36,#80);
#87=POSSESSED_PROPERTY('',$,#80,#86);
#88=ACTION_PROPERTY_REPRESENTATION('in words','rough',#86,#52);
  gives PROPERTY_REPRESENTATION('rough',#86,#52,'in words');
#89=PROPERTY_CONDITION_FOR_PRODUCT('mass','dry',#73); gives PROPERTY_CONDITION($,*,'dry',#71,#82);
#90=CONDITION_PROPERTY('',$,#82,#89);
#91=PROPERTY_CONDITION_FOR_ACTIVITY('mass','all',#41); gives PROPERTY_CONDITION($,*,'all',#41,#82);
#92=CONDITION_PROPERTY('',$,#82,#91);
#93=CLASS_OF_POSSESSION_OF_PROPERTY_BY_PRODUCT('mass',$,#73);
  gives CLASS_OF_POSSESSION_OF_PROPERTY($,*,$,#71,#81);
#94=POSSESSED_PHYSICAL_QUANTITY_SPACE('',$,#81,#93);
#95=CLASS_OF_POSSESSION_OF_PROPERTY_BY_ACTIVITY('mass','some',#41);
  gives CLASS_OF_POSSESSION_OF_PROPERTY($,*,'some',#41,#81);
#96=POSSESSED_PHYSICAL_QUANTITY_SPACE('',$,#81,#95);
#97=STANDARD_TENSOR_ORDER_AND_SYMMETRY('t','order',$,'scalar',$,IDENTIFIER('TO001'),#6);
  gives STANDARD_TENSOR_ORDER_AND_SYMMETRY('t','order',$,'c97','scalar',$,'TO001',
  'ISO-TS-10303-1080');
#98=TENSOR_ORDER_AND_SYMMETRY_FOR_PHYSICAL_QUANTITY_SPACE('of',$,#97,#81);
  gives TENSOR_ORDER_AND_SYMMETRY_FOR_PHYSICAL_QUANTITY_SPACE('of',$,#97,#81);
#99=STANDARD_PHYSICAL_QUANTITY_SYMMETRY('y','symmetry',$,'even',$,IDENTIFIER('PS001'),#7);
  gives STANDARD_PHYSICAL_QUANTITY_SYMMETRY('y','symmetry',$,'c99','even',$,'PS001',
  'ISO-TS-10303-1099');
#100=SYMMETRY_FOR_PHYSICAL_QUANTITY('of',$,#99,#80);
  gives SYMMETRY_FOR_PHYSICAL_QUANTITY('of',$,#99,#80);
#101=FINITE_INTEGER_INTERVAL(1,4); gives MATHS_SPACE();
#102=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
#103=UNIT_DEFINED_MATHS_SPACE_CONTEXT('','',$,#101,#81,#102);
  gives SCALE(#101,#81); gives IDENTIFICATION_ASSIGNMENT('kilogram','unit',$,(#103));
#104=MATHS_VALUE_CONTEXT('','',$,MATHS_INTEGER(5),#80);
  gives IDENTIFICATION_OF_PROPERTY(MATHS_INTEGER(5),#80);
#105=MEMBERSHIP_OF_MATHS_SPACE_CONTEXT(#103,#104);
  gives SCALE_FOR_IDENTIFICATION_OF_PROPERTY(#104,#103);
#106=CARDINALITY_OF_RELATED_CLASS('','',$,#101,#74); gives CARDINALITY_OF_RELATED_CLASS(#101,#74);
#107=CARDINALITY_OF_RELATING_CLASS('','',$,#101,#43); gives CARDINALITY_OF_RELATING_CLASS(#101,#43);
#108=MATHS_VALUE_CONTEXT('','',$,MATHS_TUPLE((MATHS_REAL(1.5),MATHS_INTEGER(2))),#80);
  gives IDENTIFICATION_OF_PROPERTY(MATHS_TUPLE((MATHS_REAL(1.5),MATHS_INTEGER(2))),#80);

#110=CLASS_BY_EXTENSION('listed',$); gives CLASS_BY_EXTENSION('c110','listed',$);
#111=CLASS_BY_INTENSION('heavy','over 1 t'); gives CLASS_BY_INTENSION('c111','heavy','over 1 t');
#112=EXTERNAL_CLASS_LIBRARY(IDENTIFIER('urn:lib')); gives EXTERNAL_CLASS_LIBRARY('urn:lib','ours');
#113=DESCRIPTION_ATTRIBUTE('ours',#112);
#114=EXTERNALLY_DEFINED_CLASS('serial',$,IDENTIFIER('urn:lib:serial'),#112);
  gives EXTERNAL_CLASS('urn:lib:serial','serial',$,#112);
#115=APPLIED_NAME_ASSIGNMENT('Library',#112); gives NAME_ASSIGNMENT('Library','performer',#112);
#116=APPLIED_CLASSIFICATION_ASSIGNMENT(#114,#5,(#60,#84));
  gives CLASSIFICATION_ASSIGNMENT(#114,(#60,#84),'kind');
#117=CLASSIFICATION(#71,#5,#61); gives CLASSIFICATION(#61,#71);
#118=COMPLETE_MEMBERSHIP_OF_NON_EMPTY_SET(#110,#5,(#61,#36));
  gives COMPLETE_MEMBERSHIP(#110,(#61,#36));
#119=COMPLETE_MEMBERSHIP_OF_EMPTY_SET(#111,#5); gives COMPLETE_MEMBERSHIP(#111,());
#120=SUBSET('i','n','d',#110,#111); gives SUBSET('i','n','d',#110,#111);
#121=PROPER_SUBSET('i','n',$,#110,#111); gives PROPER_SUBSET('i','n',$,#110,#111);
#122=SAME_MEMBERSHIP('i','n',$,#71,#114); gives SAME_MEMBERSHIP('i','n',$,#71,#114);
#123=COMPLEMENT('i','n','d',#110,#111,#71); gives COMPLEMENT('i','n','d',#110,#111,#71);
#124=INTERSECTION('i','n',$,(#110,#111),#71); gives INTERSECTION('i','n',$,(#110,#111),#71);
#125=UNION('i','n',$,(#110,#111),#71); gives UNION('i','n',$,(#110,#111),#71);
#126=POWER_SET('i','n',$,#110,#111); gives POWER_SET('i','n',$,#110,#111);

#130=ENVIRONMENT_DEFINITION('hot','',$,(#2)); gives ENVIRONMENT_DEFINITION('hot','',$);
#131=ENVIRONMENT_DEFINITION_VERSION('A',$,#130); gives ENVIRONMENT_DEFINITION_VERSION('A',$,#130);
#132=ENVIRONMENT_DEFINITION_VIEW('x','y','air','dry',#131,#3);
  gives ENVIRONMENT_DEFINITION_VIEW('air','dry',$,#3,(),#131);
#133=ENVIRONMENT_DEFINITION_VIEW('',$,'ground',$,#131,#3);
#134=ENVIRONMENT_VIEW_DEFINITION_RELATIONSHIP('i','over',$,#132,#133);
  gives ENVIRONMENT_VIEW_DEFINITION_RELATIONSHIP('i','over',$,#132,#133);
#135=ENVIRONMENT_ASSIGNMENT('',$); gives ENVIRONMENT_ASSIGNMENT(#132,#60);
#136=PRODUCT_GROUP_MEMBERSHIP('',$,#135,#60);
#137=PRODUCT_GROUP_MEMBERSHIP('',$,#135,#132);
#140=OBSERVED_ENVIRONMENT('trial','',$,(#2)); gives OBSERVED_ENVIRONMENT('trial','',$);
#141=OBSERVED_ENVIRONMENT_VERSION('1',$,#140); gives OBSERVED_ENVIRONMENT_VERSION('1',$,#140);
#142=OBSERVED_ENVIRONMENT_VIEW('x','y','air','wet',#141,#3);
  gives OBSERVED_ENVIRONMENT_VIEW('air','wet',$,#3,(),#141);
#143=OBSERVED_ENVIRONMENT_VIEW('',$,'ground',$,#141,#3);
#144=OBSERVED_ENVIRONMENT_VIEW_DEFINITION_RELATIONSHIP('i','over',$,#142,#143);
  gives OBSERVED_ENVIRONMENT_VIEW_DEFINITION_RELATIONSHIP('i','over',$,#142,#143);
#145=OBSERVED_ENVIRONMENT_ASSIGNMENT('',$);
  gives OBSERVED_ENVIRONMENT_ASSIGNMENT(#142,#62); gives OBSERVED_ENVIRONMENT_ASSIGNMENT(#142,#36);
#146=PRODUCT_GROUP_MEMBERSHIP('',$,#145,#62);
#147=PRODUCT_GROUP_MEMBERSHIP('',$,#145,#142);
#148=PRODUCT_GROUP_MEMBERSHIP('',$,#145,#36);
#149=OBSERVED_ENVIRONMENT_TO_DEFINITION('','',$,#130,#140);
  gives OBSERVED_ENVIRONMENT_TO_DEFINITION(#130,#140);
#150=OBSERVED_ENVIRONMENT_TO_DEFINITION_VERSION('','',$,#131,#141);
  gives OBSERVED_ENVIRONMENT_TO_DEFINITION_VERSION(#131,#141);
#151=OBSERVED_ENVIRONMENT_TO_DEFINITION_VIEW('','',$,#142,#132);
  gives OBSERVED_ENVIRONMENT_TO_DEFINITION_VIEW(#142,#132);
#152=APPLIED_CLASSIFICATION_ASSIGNMENT(#110,#5,(#140,#141,#144));
  gives CLASSIFICATION_ASSIGNMENT(#110,(#140,#141,#144),'kind');
"""
WITH_ID = [23, 31, 32, 36, 37, *range(41, 46), 71, 72, *range(74, 79), 80, 81, 82, 97, 99, 110, 111]
WITH_ROLE = [35, 40, 45, 115]

# Each member of part 1151's selects, with its instances above.
CLASSES = {
    "Class_of_activity": [41],
    "Class_of_composition_of_activity": [43],
    "Class_of_connection_of_activity": [44],
    "Class_of_involvement_in_activity": [45],
    "Class_of_product": [71],
    "Class_of_composition_of_product": [74],
    "Class_of_connection_of_product": [75],
    "Class_of_containment_of_product": [76],
    "Class_of_involvement_of_product_in_connection": [78],
    "Organization_type": [20],
    "Class_of_person": [23],
    "Property_condition": [89, 91],
}
ITEMS = CLASSES | {
    "Individual_activity": [37],
    "Composition_of_individual_activity": [38],
    "Connection_of_individual_activity": [39],
    "Individual_involvement_in_activity": [40],
    "Product_as_individual_version": [61],
    "Composition_of_individual_product": [64],
    "Connection_of_individual_product": [65],
    "Containment_of_individual_product": [66],
    "Involvement_of_individual_product_in_connection": [68],
    "Organization": [10],
    "Person": [13],
    "Person_in_organization": [14],
    "Possession_of_property": [84, 86],
}


def library():
    """The MIM records, and the ARM records that each number must give."""
    records, expected = [], {}
    for record in filter(None, map(str.strip, LIBRARY.split(";"))):
        if record.startswith("gives "):
            number = int(records[-1][1:].partition("=")[0])
            expected.setdefault(number, []).append(record.removeprefix("gives "))
        else:
            records.append(f"{record};")
    records += [f"#{200 + n}=ID_ATTRIBUTE('c{n}',#{n});" for n in WITH_ID]
    records += [f"#{400 + n}=ROLE_ASSOCIATION(#4,#{n});" for n in WITH_ROLE]
    return records, expected


def write(path, records, schema="FUNCTIONAL_DATA_MIM"):
    path.write_text(exchange_text("\n".join(records), schema))
    return path


def involvements(class_members, item_members):
    """The library, with an involvement of each of these instances."""
    records, _ = library()
    for n in class_members:
        records += [
            f"#{1000 + n}=CLASS_OF_INVOLVEMENT_IN_ACTIVITY(#42,(#{n}),'n',$);",
            f"#{2000 + n}=ID_ATTRIBUTE('i',#{1000 + n});",
            f"#{3000 + n}=ROLE_ASSOCIATION(#4,#{1000 + n});",
        ]
    for n in item_members:
        records += [
            f"#{4000 + n}=INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#36,(#{n}));",
            f"#{5000 + n}=ROLE_ASSOCIATION(#4,#{4000 + n});",
        ]
    return records


def numbers(members):
    return [number for instances in members.values() for number in instances]


@pytest.fixture(scope="module")
def clauses():
    found = {}
    for mapping in builtin_mappings():
        for clause in mapping.entities:
            found.setdefault(clause.name, []).append(clause)
    return found


def test_every_arm_entity_is_mapped(clauses):
    def mapped(entity):
        own = any(clause.path for clause in clauses.get(entity.key, ()))
        return own or (entity.abstract and any(map(mapped, entity.subtypes)))

    entities = builtin("arm").entities.values()
    assert {entity.name for entity in entities if not mapped(entity)} == UNMAPPED_ENTITIES.keys()


def test_every_explicit_attribute_has_a_path(clauses):
    lacking = []
    for entity in builtin("arm").entities.values():
        if entity.name in UNMAPPED_ENTITIES:
            continue
        given = {
            ancestor.visible[attribute.name].root
            for ancestor in entity.ancestors
            for clause in clauses.get(ancestor.key, ())
            for attribute in clause.attributes
        }
        values = (value for ancestor in entity.ancestors for value in ancestor.own_values)
        lacking += [f"{entity.name}: {value.qualified}" for value in values if value not in given]
    assert lacking == []


def test_each_record_gives_exactly_its_arm_objects(tmp_path):
    records, expected = library()
    view = read_exchange(write(tmp_path / "mim.stp", records), Options()).view.population
    wanted = [(number, text) for number, texts in expected.items() for text in texts]
    lines = [f"#{n}={text};" for n, (_, text) in enumerate(wanted, 1)]
    arm = read_exchange(write(tmp_path / "arm.stp", lines, "STEPLIFT_ARM"), Options())
    instances = arm.source.population.instances.values()

    def shown(number, instance):
        return f"#{number} {instance.form.keywords} {instance.values!r}"

    found = [(view.source_number(n), instance) for n, instance in view.instances.items()]
    assert sorted(shown(*pair) for pair in found if pair[0] in expected) == sorted(
        shown(number, instance) for (number, _), instance in zip(wanted, instances, strict=True)
    )
    assert doubts(view) == []


def test_the_tables_hold_every_member_of_the_functional_selects():
    types = builtin("arm").types
    for name, members in ("class", CLASSES), ("item", ITEMS):
        listed = types[f"functional_involved_{name}_select"].listed
        assert all(isinstance(member, Entity) for member in listed)
        assert {member.name for member in listed} == members.keys()


def test_every_member_of_the_functional_selects_validates(tmp_path):
    path = write(tmp_path / "a.stp", involvements(numbers(CLASSES), numbers(ITEMS)))
    report = steplift.validate(path)
    assert (report.results, report.unchecked) == ([], [])


@pytest.mark.parametrize(
    ("involvement", "members", "first"),
    [
        ("Class_of_involvement_in_activity", CLASSES, 1000),
        ("Individual_involvement_in_activity", ITEMS, 4000),
    ],
)
def test_every_member_of_the_functional_selects_lifts_and_maps(
    tmp_path, involvement, members, first
):
    path = write(tmp_path / "a.stp", involvements(numbers(CLASSES), numbers(ITEMS)))
    table = steplift.query(
        path,
        f"""SELECT ?link ?item ?type {{
              [ a arm:{involvement} ; prov:wasDerivedFrom ?link ;
                arm:Applied_activity_assignment.items [ a ?type ; prov:wasDerivedFrom ?item ] ] .
              ?link mim:applied_action_assignment.items ?item }}""",
    )
    found = {
        (number_of(link), number_of(item), type_.value.partition("#")[2])
        for link, item, type_ in table.rows
    }
    assert found >= {(first + n, n, name) for name, instances in members.items() for n in instances}


def number_of(term):
    return int(term.value[len(term.value.rstrip("0123456789")) :])


@pytest.mark.filterwarnings("ignore:.*the ARM view leaves out")
def test_an_individual_cannot_take_part_in_a_class_of_activity(tmp_path):
    individuals = sorted({*numbers(ITEMS)} - {*numbers(CLASSES)})
    report = steplift.validate(write(tmp_path / "a.stp", involvements(individuals, [])))
    assert {finding.instance for finding in report.violations} == {1000 + n for n in individuals}
