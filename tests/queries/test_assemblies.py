"""The assembly tree and the bill of materials, against a plain recursive count."""

import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.collection.collection import Collection, Needs
from steplift.step.exchange import Options, read_exchange
from tests.queries.asking import ask, graph_of, rows
from tests.support import SHARED, exchange_text


def assembly(usages):
    """ARM instances for usages given as (parent, child, quantity or None), parts being numbers."""
    lines = ["#1=VIEW_DEFINITION_CONTEXT('','',$);", "#2=CONTEXT_DEPENDENT_UNIT('each',.F.);"]
    for part in {part for usage in usages for part in usage[:2]}:
        n = 100 + 3 * part
        lines.append(f"#{n}=PRODUCT('P{part:02}','part',$);#{n + 1}=PRODUCT_VERSION('A',$,#{n});")
        lines.append(f"#{n + 2}=PRODUCT_VIEW_DEFINITION('',$,$,#1,(),#{n + 1});")
    for index, (parent, child, count) in enumerate(usages):
        n, ends = 1000 + 2 * index, f"#{102 + 3 * parent},#{102 + 3 * child}"
        lines.append(f"#{n}=NEXT_ASSEMBLY_USAGE($,$,$,{ends},{f'#{n + 1}' if count else '$'},$);")
        if count:
            lines.append(f"#{n + 1}=VALUE_WITH_UNIT(#2,ANY_NUMBER_VALUE({count}));")
    return "\n".join(lines)


def occurrences(usages):
    """Each occurrence as (top, level, part, total)."""

    def below(top, parent, level, above):
        for _, child, count in (usage for usage in usages if usage[0] == parent):
            yield top, level, child, above * (count or 1)
            yield from below(top, child, level + 1, above * (count or 1))

    tops = {usage[0] for usage in usages} - {usage[1] for usage in usages}
    return [occurrence for top in tops for occurrence in below(top, top, 1, 1)]


def check(graph, usages, id_of):
    found = occurrences(usages)
    tree = [f"{id_of(top)}|{level}|{id_of(part)}|{total}" for top, level, part, total in found]
    assert sorted(rows(graph, "assembly-tree", "assembly level id total")) == sorted(tree)
    totals = Counter()
    for top, _, part, total in found:
        totals[top, part] += total
    bill = [f"{id_of(top)}|{id_of(part)}|{total}" for (top, part), total in totals.items()]
    assert sorted(rows(graph, "bill-of-materials", "assembly id quantity")) == sorted(bill)


USAGE = st.tuples(st.integers(0, 4), st.integers(1, 3), st.none() | st.integers(1, 5))


@settings(max_examples=6)
@given(st.lists(USAGE.map(lambda u: (u[0], u[0] + u[1], u[2])), min_size=4, max_size=10))
def test_quantities_multiply_and_repeated_sub_assemblies_count_each_time(tmp_path_factory, usages):
    path = tmp_path_factory.mktemp("assembly") / "test.stp"
    path.write_text(exchange_text(assembly(usages)))
    with graph_of(path) as graph:
        check(graph, usages, lambda part: f"P{part:02}")


def test_a_component_follows_its_parent(tmp_path):
    data = assembly([(0, 2, None), (2, 1, None), (0, 2, None), (0, 3, None), (1, 4, None)])
    assert ask(tmp_path, data, "assembly-tree", "level id") == [
        *["1|P02", "2|P01", "3|P04"] * 2,
        "1|P03",
    ]


def test_fractions_are_kept(tmp_path):
    data = assembly([(0, 1, 3), (1, 2, 0.5)])
    assert ask(tmp_path, data, "bill-of-materials", "id quantity") == ["P01|3", "P02|1.5"]


@pytest.mark.parametrize("name", ["assembly-tree", "bill-of-materials"])
def test_depth_has_no_limit(tmp_path, name):
    chain = [(part, part + 1, None) for part in range(40)]
    assert ask(tmp_path, assembly(chain), name, "name") == ["part"] * 40


def test_a_cycle_ends(tmp_path):
    data = assembly([(0, 1, None), (1, 2, None), (2, 1, None)])
    assert ask(tmp_path, data, "assembly-tree", "level id") == ["1|P01", "2|P02"]


def real_assemblies():
    index = SHARED / "files" / "step" / "expected.json"
    files = json.loads(index.read_text()) if index.exists() else {}
    wanted = [(name, facts) for name, facts in files.items() if facts["assembly_usages"]]
    return [pytest.param(*case, id=case[0]) for case in wanted or [("absent", {})]]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "facts"), real_assemblies())
def test_real_assemblies(shared, name, facts):
    path = shared / "files" / "step" / name
    exchange = read_exchange(path, Options(encoding=facts["encoding"]))
    instances = exchange.source.population.instances
    usages = [
        (*instance.values[3:5], None)
        for instance in instances.values()
        if instance.form.keywords == ("NEXT_ASSEMBLY_USAGE_OCCURRENCE",)
    ]
    assert len(usages) == facts["assembly_usages"]

    def id_of(definition):
        formation = instances[instances[definition].values[2]]
        return instances[formation.values[2]].values[0]

    with Collection([str(path)], Options(encoding=facts["encoding"])) as collection:
        check(collection.graph(Needs(files=None)), usages, id_of)
