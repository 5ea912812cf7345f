"""Arrays in an HDF5 group, as every kind of result stores them."""

from typing import Any

import numpy as np

_UNITS = {
    "x_mm": "mm",
    "y_mm": "mm",
    "z_mm": "mm",
    "slope_x": "tangent",
    "slope_y": "tangent",
    "noise": "mm, rad, rad",
    "modes": "mm, rad, rad",
    "cart_mm": "mm",
    "pixel": "px",
    "mirror_panel_mm": "mm",
    "view_rad": "rad",
    "view_slope_y": "tangent",
    "pose": "mm, mm, mm, rad, rad, rad",
    "pose_uncertainty": "mm, mm, mm, rad, rad, rad",
}


def write_arrays(group: Any, arrays: dict[str, Any]) -> None:
    for name, values in arrays.items():
        if values is not None:
            # The checksum turns a damaged file into an error in place of a wrong map.
            dataset = group.create_dataset(
                name, data=values, compression="gzip", shuffle=True, fletcher32=True
            )
            if name in _UNITS:
                dataset.attrs["unit"] = _UNITS[name]


def read_arrays(group: Any, optional: tuple[str, ...] = ()) -> dict[str, Any]:
    arrays = {name: np.asarray(dataset) for name, dataset in group.items()}
    if len({len(values) for values in arrays.values()}) != 1:
        raise ValueError("arrays of unequal length")
    return dict.fromkeys(optional) | arrays
