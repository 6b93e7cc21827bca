"""Random Part 21 values."""

from hypothesis import strategies as st

from steplift.step.p21.population import DERIVED, Binary, Enum, Ref, Typed
from steplift.step.p21.tokens import real

atoms = st.one_of(
    st.sampled_from([None, DERIVED, Binary("0FF"), real("0.100000000000000005551"), "unknown"]),
    st.sampled_from(["T", "F", "U", "RED", "GREEN"]).map(Enum),
    st.integers(1, 4).map(Ref),
    st.integers(),
    st.floats(allow_nan=False, allow_infinity=False),
    st.text(max_size=6),
    st.text("\\'\"SX20;\n .", max_size=6),
)
keywords = st.sampled_from(["LABEL", "MAYBE", "LONG_SIZE", "COLOUR", "SIZES", "ODD"])
values = st.recursive(
    atoms,
    lambda inner: st.lists(inner, max_size=3).map(tuple) | st.builds(Typed, keywords, inner),
    max_leaves=5,
)
