"""The names that the language itself declares (ISO 10303-11, clauses 15 and 16)."""

BUILT_IN_FUNCTIONS = frozenset(
    {
        *("abs", "acos", "asin", "atan", "blength", "cos", "exists", "exp", "format", "hibound"),
        *("hiindex", "length", "lobound", "log", "log2", "log10", "loindex", "nvl", "odd"),
        *("rolesof", "sin", "sizeof", "sqrt", "tan", "typeof", "usedin", "value", "value_in"),
        "value_unique",
    }
)
BUILT_IN_PROCEDURES = frozenset({"insert", "remove"})
