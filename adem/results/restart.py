"""A checkpoint as one variable of a result, so that any copy of the result can be continued."""

import json

import numpy as np
import xarray as xr

from adem.basics.errors import InputError
from adem.stepping.spinup import Checkpoint


def pack(checkpoint: Checkpoint) -> xr.Variable:
    arrays = {f"state/{name}": values for name, values in checkpoint.state.items()}
    arrays |= {f"history/{name}": values for name, values in checkpoint.history.items()}
    arrays["temperatures"] = np.asarray(checkpoint.temperatures)
    layout = {
        "years": checkpoint.years,
        "leapt": checkpoint.leapt,
        "shapes": {k: v.shape for k, v in arrays.items()},
    }
    attributes = {
        "units": "1",
        "long_name": "The model's state, for continuing the run",
        "layout": json.dumps(layout),
    }
    values = np.concatenate([array.ravel() for array in arrays.values()])
    return xr.Variable("restart_value", values, attributes, {"_FillValue": None})


def unpack(result: xr.Dataset) -> Checkpoint:
    try:
        layout = json.loads(result["restart"].attrs["layout"])
        ends = np.cumsum([np.prod(shape) for shape in layout["shapes"].values()])
        parts = np.split(np.asarray(result["restart"].values, dtype=float), ends[:-1])
        arrays = {
            k: part.reshape(shape)
            for (k, shape), part in zip(layout["shapes"].items(), parts, strict=True)
        }
        state, history = (
            {
                name.removeprefix(group): values
                for name, values in arrays.items()
                if name.startswith(group)
            }
            for group in ("state/", "history/")
        )
        return Checkpoint(state, layout["years"], arrays["temperatures"], history, layout["leapt"])
    except (KeyError, ValueError):
        raise InputError(
            "the result cannot be continued: its variable `restart` is missing or damaged"
        ) from None
