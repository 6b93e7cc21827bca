"""The names of the EXPRESS schemas behind STEP XML files."""

UNKNOWN = "step_xml"
"""The name for any other schema, and the scope of the terms that are made from element names."""

_BY_PART = {
    "3001": "managed_model_based_3d_engineering_bom",
    "4439": "product_life_cycle_support_domain_model",
    "4442": "managed_model_based_3d_engineering_domain_model",
}


def schema_name(namespace: str) -> str:
    """The schema of a file whose root is in this namespace, which names a part of ISO 10303."""
    return next((name for part, name in _BY_PART.items() if part in namespace), UNKNOWN)


def is_domain_model(name: str) -> bool:
    return name.lower() in (UNKNOWN, *_BY_PART.values())
