"""One month: Eq. 3 is formed from the columns and relaxed, until Eqs. 1 and 2 both close."""

from typing import NamedTuple

import numpy as np

from adem.physics.case import CLOSURE, Columns, Fields, Physics, State
from adem.solver.linear import Operator
from adem.solver.links import Links, closed_at_rim, convergence
from adem.solver.relaxation import relax

MOST_ITERATIONS = 150
FALL = 0.01  # of the residual in one relaxation; Eq. 3's coefficients change before the next
COLDEST, WARMEST = 150.0, 360.0  # K: limits on an iterate


class Solved(NamedTuple):
    columns: Columns
    state: State
    closed: bool


class MonthSolver:
    """Eq. 3 of one calendar month. An abnormal case transports its anomaly from the normal one."""

    def __init__(self, physics: Physics, month: int) -> None:
        case = physics.case
        self._physics, self._month, self._grid = physics, month, case.grid
        self._links, self._rim = physics.links(month), "fixed"
        expected = case.normals["air_temperature"]
        self._normal_air = self._normal_transport = np.zeros(case.grid.size)
        if departure := case.departure:
            normal, self._rim = departure.normal, departure.rim
            expected = departure.baseline["ta700"]
            self._normal_air = normal["ta700"][month]
            self._normal_transport = (
                -normal["wind_advection"][month] - normal["eddy_transport"][month]
            )
            self._normal_rim_heating = normal["local_heating"][month, case.grid.rim]
        if self._rim == "no-gradient":
            self._links = Links(*(closed_at_rim(case.grid, w) for w in self._links))
        self._operator = Operator(case.grid, self._links.advection + self._links.eddy)
        self._expected_change = expected[month] - expected[month - 1]
        self._observed_rim = case.normals["air_temperature"][month, case.grid.rim]
        self._inward = case.grid.neighbours[:, case.grid.rim]
        inside = case.grid.interior[self._inward]
        self._inward_weights = inside / inside.sum(axis=0)

    def solve(self, before: State) -> Solved:
        columns = self._physics.columns(self._month, before)
        air = before["air"] + self._expected_change
        for _ in range(MOST_ITERATIONS):
            self._place_rim(air)
            heating, slope = columns.heating(air)
            residual = self._residual(air, heating)
            worst = np.abs(residual).max()
            if closed := bool(worst < CLOSURE and columns.settled):
                break
            air = air.copy()
            if self._rim == "local-balance":
                rim = self._grid.rim
                air[rim] -= residual[rim] / slope[rim]
                residual = self._residual(air, heating)
            relax(self._operator.stencil, slope, residual, max(FALL * worst, CLOSURE / 2), air)
            air.clip(COLDEST, WARMEST, out=air)
        return Solved(columns, columns.state(), closed)

    def _place_rim(self, air: np.ndarray) -> None:
        if self._rim == "fixed":
            air[self._grid.rim] = self._observed_rim
        elif self._rim == "no-gradient":
            anomaly = air[self._inward] - self._normal_air[self._inward]
            air[self._grid.rim] = self._observed_rim + (self._inward_weights * anomaly).sum(axis=0)

    def _residual(self, air: np.ndarray, heating: np.ndarray) -> np.ndarray:
        """Of Eq. 1 inside. On the paper's rim, the anomaly of the heating without transport."""
        residual = self._operator(air - self._normal_air)
        residual += heating
        residual += self._normal_transport
        rim = self._grid.rim
        residual[rim] = (
            heating[rim] - self._normal_rim_heating if self._rim == "local-balance" else 0
        )
        return residual

    def fields(self, solved: Solved) -> Fields:
        fields, air, case = solved.columns.fields(), solved.state["air"], self._physics.case
        for name, weights in zip(("wind_advection", "eddy_transport"), self._links, strict=True):
            normal = case.departure.normal[name][self._month] if case.departure else 0
            fields[name] = normal - convergence(
                weights, self._grid.neighbours, air - self._normal_air
            )
        overturning = fields.get("overturning", 0)
        sources = fields["air_radiation"] + fields["hfss"] + fields["condensation"] + overturning
        return fields | {
            "ta700": air,
            "advection": fields["wind_advection"] - overturning,
            "rsdt": case.sunlight.insolation[self._month],
            "local_heating": sources - fields["air_storage"],
            "albedo_iterations": np.array(solved.columns.albedo_iterations),
        }
