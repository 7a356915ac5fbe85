"""Ice slides on sediment, and faster once it has been thick for long enough to thaw its bed."""

import numpy as np

from adem.ice.parameters import Parameters


def softness(p: Parameters, sediment: np.ndarray) -> np.ndarray:
    return np.minimum(sediment / p.soft_sediment, 1)


def thaw(p: Parameters, thawed: np.ndarray, thickness: np.ndarray, years: float) -> np.ndarray:
    """The thawed share of the bed after some years. It stands for the ice's temperature."""
    change = np.clip(2 * thickness / p.thaw_thickness - 1, 0, 1) - thawed
    rates = (-np.expm1(-years / (1000 * time)) for time in (p.thaw_time, p.refreeze_time))
    return thawed + change * np.where(change > 0, *rates)


def coefficient(p: Parameters, soft: np.ndarray, thawed: np.ndarray) -> np.ndarray:
    """a-1: times H², it adds to the diffusivity."""
    bed = p.rock_sliding + (1 - p.rock_sliding) * soft
    return p.sliding * bed * (1 + p.thawed_sliding * thawed)
