"""Checking a few instances against a few lines of EXPRESS."""

from steplift.step.evaluator.evaluator import Evaluator, evaluating
from steplift.step.evaluator.expressions import compile_value
from steplift.step.evaluator.values import SELF, AggregateValue, Wrapped
from steplift.step.exchange import Model
from steplift.step.express import compile_text
from tests.support import check_model, exchange_text, parse_population


def model(declarations, data="", stand_in=False):
    schema = compile_text(f"SCHEMA s;\n{declarations}\nEND_SCHEMA;")
    return Model(parse_population(exchange_text(data, "S"), "test.stp"), schema, stand_in)


def check(declarations, data="", stand_in=False):
    return check_model(model(declarations, data, stand_in))


def faults(report):
    return sorted((f.instance or 0, f.rule) for f in report.violations)


def unchecked(report):
    return sorted({entry.rule for entry in report.unchecked})


def _plain(value):
    if isinstance(value, AggregateValue):
        return [_plain(item) for item in value.items]
    return value.bare if isinstance(value, Wrapped) else value


def evaluate(expression, loaded, number=None):
    """The value of an expression, with one instance as SELF. Aggregates come as lists."""
    from steplift.step.evaluator.context import Context
    from steplift.step.express.parser import parse_expression

    with evaluating():
        evaluator = Evaluator(loaded)
        thing = evaluator.world.things[number] if number else None
        entity = thing.kind.layout.entities[-1] if thing else None
        context = Context(evaluator, loaded.schema.top, entity)
        closure = compile_value(parse_expression(expression), context)
        return _plain(evaluator.budget.run(closure, {SELF: thing}))
