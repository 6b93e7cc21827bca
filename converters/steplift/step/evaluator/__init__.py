r"""Running EXPRESS code on a population.

docs/validation.md gives the common edge cases of ISO 10303-11. The rarer ones are decided so:

- DIV and MOD round down for a positive divisor. A negative divisor changes the sign of both
  results: ``7 DIV -3`` is -2, and ``7 MOD -3`` is -1.
- In ``+`` or ``-`` with an aggregate of aggregates, a less deeply nested operand is one element.
  The declared types say how deeply an empty operand is nested.
- An entity constructor makes a new instance each time that it runs. A constant or a derived
  attribute always gives the same instance.
- A VAR parameter or an ALIAS is another name for a place, whose indexes are evaluated once.
- A function that assigns to an attribute changes a copy, never the population.
- A group reference to an entity that the instance lacks gives ``?``.
- ``TYPEOF(SELF\e) = TYPEOF(SELF)`` is true if the instance has only ``e`` and its supertypes.
  In other expressions, ``SELF\e`` has the types of its whole instance.
- ``=`` compares typed values of a SELECT without their types. As members of an aggregate, two
  values of different types differ.
- QUERY over an ARRAY gives just the selected elements.
- USEDIN gives each user once for each attribute.
- ``$`` in a LIKE pattern matches a word and the space after it. If the pattern goes on with a
  space, it matches just the word.
"""
