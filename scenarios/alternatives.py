"""Keys that exclude each other: an override that picks one sets the others aside."""

from typing import Any

_ELEMENTS = {
    "altitude_km",
    "eccentricity",
    "inclination_deg",
    "raan_deg",
    "argument_of_perigee_deg",
    "true_anomaly_deg",
}
_INDICES = {"f107", "f107_mean", "ap"}

# By section: groups of keys, of which one group may be present.
EXCLUSIVE = {
    "": [{"duration_days"}, {"duration_s"}],
    "orbit": [_ELEMENTS, {"state"}, {"element_file", "object", "max_element_age_days"}],
    "atmosphere": [_INDICES, {"file"}],
}

# By selector: the keys that belong to each of its choices.
_OWNED = {
    "debris.shape": {
        "sphere": {"radius_m"},
        "cylinder": {"radius_m", "length_m"},
        "box": {"size_m"},
        "mesh": {"mesh_file", "mesh_unit"},
    },
    "atmosphere.model": {
        "exponential": {"density_kg_m3", "base_altitude_km", "scale_height_km"},
        "nrlmsise00": _INDICES | {"file"},
        "msis2": _INDICES | {"file"},
    },
    "environment.gravity": {"egm96": {"gravity_degree"}},
}


def is_selector(key: str) -> bool:
    return key in _OWNED or key.split(".")[-2:] == ["controller", "type"]


def set_aside(section: dict[str, Any], key: str, value: Any) -> None:
    """Remove from a section the keys that `key = value` rules out."""
    path, _, name = key.rpartition(".")
    choice = str(value).strip().lower()
    if not is_selector(key):
        groups = EXCLUSIVE.get(path, [])
        own = next((group for group in groups if name in group), None)
        ruled_out = set().union(*groups) - own if own else set()
    elif choice == str(section.get(name, "")).strip().lower():
        ruled_out = set()
    elif key in _OWNED:
        ruled_out = set().union(*_OWNED[key].values()) - _OWNED[key].get(choice, set())
    else:  # controllers share nothing but their period
        ruled_out = section.keys() - {"period_s"}
    for other in ruled_out:
        section.pop(other, None)
