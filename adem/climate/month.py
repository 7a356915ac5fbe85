"""One month: Eq. 3 is formed from the columns and relaxed, until Eqs. 1 and 2 both close."""

from typing import NamedTuple

import numpy as np

from adem.basics.compiled import kernel
from adem.climate.case import CLOSURE, Columns, Fields, Physics, State
from adem.climate.rim import RIMS
from adem.climate.solver.linear import Operator
from adem.climate.solver.links import convergence
from adem.climate.solver.relaxation import relax

TRANSPORT = ("wind_advection", "eddy_transport")  # the fields of the two kinds of link
MOST_ITERATIONS = 150
FALL = 0.05  # of the residual in one relaxation; Eq. 3's coefficients change before the next
NEARLY_CLOSED = 2.0  # W m-2: from here they barely change, so relax all the way
COLDEST, WARMEST = 150.0, 360.0  # K: limits on an iterate


class Solved(NamedTuple):
    month: int
    columns: Columns
    state: State
    closed: bool


@kernel
def _residual(transport: tuple, air: np.ndarray, heating: np.ndarray) -> tuple[np.ndarray, float]:
    """What Eq. 1 has left in each interior cell, and the most that it has left."""
    weights, neighbours, interior, normal_air, normal_transport = transport
    residual, worst = convergence(weights, neighbours, air - normal_air), 0.0
    for i in range(residual.size):
        residual[i] = (residual[i] + heating[i] + normal_transport[i]) * interior[i]
        worst = max(worst, abs(residual[i]))
    return residual, worst


@kernel
def _keep_within_limits(air: np.ndarray) -> None:
    for i in range(air.size):
        air[i] = min(max(air[i], COLDEST), WARMEST)


class MonthSolver:
    """Eq. 3 of one calendar month. An abnormal case transports its anomaly from the normal one."""

    def __init__(self, physics: Physics, month: int) -> None:
        case = physics.case
        self._physics, self._month, self._grid = physics, month, case.grid
        departure, expected = case.departure, case.normals["air_temperature"]
        self._rim = RIMS[departure.rim if departure else "fixed"](case, month)
        self._links = self._rim.links(physics.links(month))
        self._operator = Operator(case.grid, self._links.advection + self._links.eddy)
        self._normal_air = np.zeros(case.grid.size)
        self._removed = self._normal_air, self._normal_air
        if departure:
            normal, expected = departure.normal, departure.baseline["ta700"]
            self._normal_air = normal["ta700"][month]
            self._removed = physics.normal_transport(month)
        cells = case.grid.neighbours, case.grid.interior
        self._transport = self._operator.weights, *cells, self._normal_air, -np.add(*self._removed)
        self._expected_change = expected[month] - expected[month - 1]

    def solve(self, before: State) -> Solved:
        columns = self._physics.columns(self._month, before)
        air = before["air"] + self._expected_change
        for _ in range(MOST_ITERATIONS):
            self._rim.place(air)
            heating, slope = columns.heating(air)
            residual, worst = _residual(self._transport, air, heating)
            worst = max(worst, self._rim.imbalance(heating))
            if closed := bool(worst < CLOSURE and columns.settled):
                break
            air = air.copy()  # the columns keep the last iterate
            if self._rim.balance(air, heating, slope):
                residual = _residual(self._transport, air, heating)[0]
            target = FALL * worst if worst > NEARLY_CLOSED else 0.8 * CLOSURE
            relax(self._operator.stencil, slope, residual, target, air)
            _keep_within_limits(air)
        return Solved(self._month, columns, columns.state(), closed)

    def fields(self, solved: Solved) -> Fields:
        fields, air, case = solved.columns.fields(), solved.state["air"], self._physics.case
        for name, weights, normal in zip(TRANSPORT, self._links, self._removed, strict=True):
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
