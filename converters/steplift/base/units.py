"""The name of a unit that is a product of powers of others."""

from collections.abc import Iterable

_POWERS: dict[float, str] = {1: "{}", 2: "square {}", 3: "cubic {}"}


def derived_name(elements: Iterable[tuple[str, float]]) -> str:
    """``kilogram per cubic metre``, from names and exponents in any order."""
    ordered = sorted(elements)
    above = [_power(name, exponent) for name, exponent in ordered if exponent > 0]
    below = [f"per {_power(name, -exponent)}" for name, exponent in ordered if exponent < 0]
    return " ".join([*above, *below])


def _power(name: str, exponent: float) -> str:
    form = _POWERS.get(exponent)
    return form.format(name) if form else f"{name}^{exponent:g}"
