"""A rule in words and in EXPRESS. With no remark, the words are read off the expression."""

import re
from textwrap import dedent

from steplift.ontology.shacl.rule_shapes import wording
from steplift.step.express import model, tree
from steplift.step.express.tree import Binary, Call, Expression, Number, Query, String, Unary
from steplift.step.express.unparse import unparse
from steplift.views.web.reference.model import Rule

_LONGEST = 1000
"""Characters of EXPRESS beyond which a sentence would be no easier to read."""
_VERBS = {
    "=": ("equals", "does not equal"),
    "<>": ("does not equal", "equals"),
    ":=:": ("is the same instance as", "is not the same instance as"),
    ":<>:": ("is not the same instance as", "is the same instance as"),
    "<": ("is less than", "is at least"),
    ">": ("is more than", "is at most"),
    "<=": ("is at most", "is more than"),
    ">=": ("is at least", "is less than"),
    "IN": ("is among", "is not among"),
    "LIKE": ("matches", "does not match"),
}
_AMOUNTS = {"=": "exactly", ">=": "at least", "<=": "at most", ">": "more than", "<": "fewer than"}


def described_rule(rule: model.Rule | model.UniqueRule) -> Rule:
    if isinstance(rule, model.UniqueRule):
        names = ", ".join(attribute.name for attribute in rule.attributes)
        return Rule(rule.qualified, rule.doc or f"N{wording(rule)[1:]}.", f"UNIQUE {names}")
    first, _, rest = rule.code.text.expandtabs(2).replace("\r", "").partition("\n")
    text = re.sub(r"\n", "\n  ", f"{first}\n{dedent(rest)}".strip())
    if rule.doc or len(unparse(rule.code.tree)) > _LONGEST:
        return Rule(rule.qualified, rule.doc or "", text)
    return Rule(rule.qualified, f"It must hold that {_clause(rule.code.tree)}.", text)


def _clause(node: Expression, negated: bool = False) -> str:
    is_ = "is not" if negated else "is"
    match node:
        case Unary("NOT", operand):
            return _clause(operand, not negated)
        case Binary("AND" | "OR" | "XOR"):
            return f"it is false that ({_joined(node)})" if negated else _joined(node)
        case Call("exists", (value,)):
            return f"{_phrase(value)} {is_} given"
        case Binary("IN", name, Call("typeof", (value,))):
            return f"{_phrase(value)} {is_} of the type {_type_name(name)}"
        case Binary(operator, Call("sizeof", (counted,)), Number(size)) if operator in _AMOUNTS:
            amount = "none" if (operator, size) == ("=", 0) else f"{_AMOUNTS[operator]} {size}"
            if not negated:
                return _counted(counted, amount)
            if amount == "none":
                return _counted(counted, "at least 1")
            return f"it is false that {_counted(counted, amount)}"
        case Binary(operator, left, right) if operator in _VERBS:
            return f"{_phrase(left)} {_VERBS[operator][negated]} {_phrase(right)}"
        case tree.Interval(low, first, value, second, high) if not negated:
            lower = "more than" if first == "<" else "at least"
            upper = f"{_VERBS[second][0]} {_phrase(high)}"
            return f"{_phrase(value)} is {lower} {_phrase(low)} and {upper}"
    return f"{_phrase(node)} is {'false' if negated else 'true'}"


def _joined(node: Binary) -> str:
    def part(operand: Expression) -> str:
        """In brackets, unless it is simple or goes on with the same AND or OR."""
        same = isinstance(operand, Binary) and operand.operator == node.operator != "XOR"
        text = _clause(operand)
        if same and not text.startswith("if "):
            return text
        return f"({text})" if re.search(" (and|or|then|for which) ", text) else text

    match node:
        case Binary("OR", Unary("NOT", condition), consequence):
            return f"if {_clause(condition)}, then {part(consequence)}"
        case Binary("XOR", left, right):
            return f"either {part(left)} or {part(right)}, but not both"
    return f"{part(node.left)} {node.operator.lower()} {part(node.right)}"


def _counted(collection: Expression, amount: str) -> str:
    match collection:
        case Binary("*", Call("typeof", (value,)), tree.Initializer(elements)) | Binary(
            "*", tree.Initializer(elements), Call("typeof", (value,))
        ):
            names = (_type_name(name) for name, _ in elements)
            return f"{_phrase(value)} is of {amount} of the types {', '.join(names)}"
        case Query(variable, source, condition):
            some = "no" if amount == "none" else amount
            return f"there is {some} {variable} in {_phrase(source)} for which {_clause(condition)}"
    return f"the number of {_phrase(collection)} is {'0' if amount == 'none' else amount}"


def _phrase(node: Expression) -> str:
    match node:
        case tree.Self():
            return "this one"
        case tree.Group(base):
            return _phrase(base)
        case tree.Dot(tree.Self() | tree.Group(tree.Self()), name):
            return name
        case tree.Dot(base, name):
            return f"{_phrase(base)}.{name}"
        case tree.Index(base, index, None):
            return f"{_phrase(base)}[{unparse(index)}]"
        case Call("sizeof", (value,)):
            return f"the number of {_phrase(value)}"
        case Call("typeof", (value,)):
            return f"the types of {_phrase(value)}"
        case Call("usedin", (value, name)) if (role := _text(name)) is not None:
            entity, _, attribute = role.lower().rpartition(".")
            users = f"{entity.rpartition('.')[2]} instances".strip()
            return f"the {users} that have {_phrase(value)} as {attribute or 'any attribute'}"
        case Query(variable, source, condition):
            return f"(those {variable} in {_phrase(source)} for which {_clause(condition)})"
    return unparse(node)


def _type_name(node: Expression) -> str:
    """Without the name of its schema."""
    return (_text(node) or "").rpartition(".")[2].lower() or _phrase(node)


def _text(node: Expression) -> str | None:
    """A string, which long forms often write in pieces."""
    match node:
        case String(text):
            return text
        case Binary("+", left, String(text)) if (start := _text(left)) is not None:
            return start + text
    return None
