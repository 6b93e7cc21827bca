"""Telling ARMs and MIMs from other schemas by their names."""

import re

ALIASES = {
    "ap203": r"config_control_design|ap203(?!_configuration_controlled|_?e2).*",
    "ap203e2": r"ap203_?e2.*|ap203_configuration_controlled.*|.*_3d_design_ed2.*",
    "ap214": r"automotive_design.*|ap214.*",
    "ap239": r"ap239(_product_life_cycle_support)?(_mim)?|product_life_cycle_support(_mim)?",
    "ap239_arm": r"ap239(_product_life_cycle_support)?_arm|product_life_cycle_support_arm",
    "ap242": r"ap242(?!.*_arm$).*|managed_model_based_3d_engineering(_mim)?",
    "pdm": r"pdm(_schema)?",
    "ifc2x3": r"ifc2x3(_(tc1|final))?",
    "ifc4": r"ifc4(_add\d(_tc\d)?)?",
    "ifc4x3": r"ifc4x3(_(add|tc)\d)*",
}
_PROTOCOLS = re.compile(
    r"""ap\d{3}.* | pdm | .*_mim | aic_.* | (config|configuration)_control.* | explicit_draughting
    | associative_draughting | structural_analysis_design | electro(nic|technical)_.*design
    | ship_(arrangement|moulded_form|structures)_schema | plant_spatial_configuration
    | integrated_cnc_schema | model_based_integrated_manufacturing_schema
    | functional_data_and_schematic_representation.* | technical_data_packaging
    | process_planning_schema | feature_based_process_planning | engineering_properties_schema""",
    re.VERBOSE,
)


def bare(name: str) -> str:
    """A name from FILE_SCHEMA in lower case, without its object identifier."""
    return re.sub(r"[\s-]+", "_", name.partition("{")[0].strip().lower())


def canonical(name: str) -> str:
    """One spelling for all the names under which exporters declare the same schema."""
    name = bare(name).removesuffix("_lf")
    if name.endswith("_arm") and not re.fullmatch(ALIASES["ap239_arm"], name):
        return name
    return next((alias for alias, forms in ALIASES.items() if re.fullmatch(forms, name)), name)


def family(name: str) -> str:
    """``arm``, ``mim`` for any other STEP protocol or module, or ``other``."""
    name = bare(name).removesuffix("_lf")
    if name.endswith("_arm"):
        return "arm"
    if name.endswith("_mim") or _PROTOCOLS.fullmatch(canonical(name)):
        return "mim"
    return "other"
