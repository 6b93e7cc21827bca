"""A rule in words and in EXPRESS. Without a remark, the words are generated from the expression."""

import re
from textwrap import dedent

from steplift.ontology.shacl.rule_shapes import wording
from steplift.step.express import model, tree
from steplift.step.express.tree import (
    BinaryOperation,
    Call,
    Expression,
    Number,
    Query,
    String,
    Unary,
)
from steplift.step.express.unparse import unparse
from steplift.views.web.reference.model import RuleDoc

_LONGEST = 1000
"""A rule with more characters than this is not put into words, which would be no clearer."""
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


def described_rule(rule: model.Rule | model.UniqueRule) -> RuleDoc:
    """The documentation of a WHERE or UNIQUE rule: its name, its wording and its EXPRESS."""
    if isinstance(rule, model.UniqueRule):
        names = ", ".join(attribute.name for attribute in rule.attributes)
        return RuleDoc(rule.qualified, rule.doc or f"N{wording(rule)[1:]}.", f"UNIQUE {names}")
    first, _, rest = rule.code.text.expandtabs(2).replace("\r", "").partition("\n")
    text = re.sub(r"\n", "\n  ", f"{first}\n{dedent(rest)}".strip())
    if rule.doc or len(unparse(rule.code.tree)) > _LONGEST:
        return RuleDoc(rule.qualified, rule.doc or "", text)
    return RuleDoc(rule.qualified, f"It must hold that {_as_clause(rule.code.tree)}.", text)


def _as_clause(node: Expression, negated: bool = False) -> str:
    """A logical expression as an English clause, such as ``name is given``."""
    is_ = "is not" if negated else "is"
    match node:
        case Unary("NOT", operand):
            return _as_clause(operand, not negated)
        case BinaryOperation("AND" | "OR" | "XOR"):
            return f"it is false that ({_logic_words(node)})" if negated else _logic_words(node)
        case Call("exists", (value,)):
            return f"{_as_noun(value)} {is_} given"
        case BinaryOperation("IN", name, Call("typeof", (value,))):
            return f"{_as_noun(value)} {is_} of the type {_type_name(name)}"
        case BinaryOperation(operator, Call("sizeof", (counted,)), Number(size)) if (
            operator in _AMOUNTS
        ):
            amount = "none" if (operator, size) == ("=", 0) else f"{_AMOUNTS[operator]} {size}"
            if not negated:
                return _count_words(counted, amount)
            if amount == "none":
                return _count_words(counted, "at least 1")
            return f"it is false that {_count_words(counted, amount)}"
        case BinaryOperation(operator, left, right) if operator in _VERBS:
            return f"{_as_noun(left)} {_VERBS[operator][negated]} {_as_noun(right)}"
        case tree.Interval(low, first, value, second, high) if not negated:
            lower = "more than" if first == "<" else "at least"
            upper = f"{_VERBS[second][0]} {_as_noun(high)}"
            return f"{_as_noun(value)} is {lower} {_as_noun(low)} and {upper}"
    return f"{_as_noun(node)} is {'false' if negated else 'true'}"


def _logic_words(node: BinaryOperation) -> str:
    """An AND, OR or XOR expression in English. ``NOT a OR b`` becomes "if a, then b"."""

    def part(operand: Expression) -> str:
        """An operand in words, bracketed unless it is simple or continues the same AND or OR."""
        same = isinstance(operand, BinaryOperation) and operand.operator == node.operator != "XOR"
        text = _as_clause(operand)
        if same and not text.startswith("if "):
            return text
        return f"({text})" if re.search(" (and|or|then|for which) ", text) else text

    match node:
        case BinaryOperation("OR", Unary("NOT", condition), consequence):
            return f"if {_as_clause(condition)}, then {part(consequence)}"
        case BinaryOperation("XOR", left, right):
            return f"either {part(left)} or {part(right)}, but not both"
    return f"{part(node.left)} {node.operator.lower()} {part(node.right)}"


def _count_words(collection: Expression, amount: str) -> str:
    """An English clause that says that a collection has `amount` members."""
    match collection:
        case BinaryOperation(
            "*", Call("typeof", (value,)), tree.Initializer(elements)
        ) | BinaryOperation("*", tree.Initializer(elements), Call("typeof", (value,))):
            names = (_type_name(name) for name, _ in elements)
            return f"{_as_noun(value)} is of {amount} of the types {', '.join(names)}"
        case Query(variable, source, test):
            some = "no" if amount == "none" else amount
            return f"there is {some} {variable} in {_as_noun(source)} for which {_as_clause(test)}"
    return f"the number of {_as_noun(collection)} is {'0' if amount == 'none' else amount}"


def _as_noun(node: Expression) -> str:
    """An expression as an English noun phrase, such as ``the number of items``."""
    match node:
        case tree.Self():
            return "this one"
        case tree.Group(base):
            return _as_noun(base)
        case tree.Dot(tree.Self() | tree.Group(tree.Self()), name):
            return name
        case tree.Dot(base, name):
            return f"{_as_noun(base)}.{name}"
        case tree.Subscript(base, index, None):
            return f"{_as_noun(base)}[{unparse(index)}]"
        case Call("sizeof", (value,)):
            return f"the number of {_as_noun(value)}"
        case Call("typeof", (value,)):
            return f"the types of {_as_noun(value)}"
        case Call("usedin", (value, name)) if (role := _text(name)) is not None:
            entity, _, attribute = role.lower().rpartition(".")
            users = f"{entity.rpartition('.')[2]} instances".strip()
            return f"the {users} that have {_as_noun(value)} as {attribute or 'any attribute'}"
        case Query(variable, source, condition):
            return f"(those {variable} in {_as_noun(source)} for which {_as_clause(condition)})"
    return unparse(node)


def _type_name(node: Expression) -> str:
    """The type that a string names, without its schema."""
    return (_text(node) or "").rpartition(".")[2].lower() or _as_noun(node)


def _text(node: Expression) -> str | None:
    """The value of a string literal or of literals joined by ``+``; otherwise None."""
    match node:
        case String(text):
            return text
        case BinaryOperation("+", left, String(text)) if (start := _text(left)) is not None:
            return start + text
    return None
