"""The names that the language itself declares (ISO 10303-11, clauses 15 and 16)."""

MATH_FUNCTIONS = ("acos", "asin", "cos", "exp", "log", "log2", "log10", "sin", "sqrt", "tan")
"""Those that Python's `math` has under the same name."""
MEASURES = ("sizeof", "hiindex", "loindex", "hibound", "lobound")
"""Those that give the size or a bound of an aggregate."""
BUILT_IN_FUNCTIONS = frozenset(
    {
        *MATH_FUNCTIONS,
        *MEASURES,
        *("abs", "atan", "blength", "exists", "format", "length", "nvl", "odd", "rolesof"),
        *("typeof", "usedin", "value", "value_in", "value_unique"),
    }
)
BUILT_IN_PROCEDURES = frozenset({"insert", "remove"})
