"""The stepping core, which spin-ups, forecasts and histories share: one month after another."""

from collections.abc import Iterator

import numpy as np

from adem.basics import months
from adem.climate.case import Fields, Physics, State
from adem.climate.month import MonthSolver, Solved


class Stepper:
    def __init__(self, physics: Physics) -> None:
        self.physics = physics
        self._solvers = [MonthSolver(physics, month) for month in range(12)]

    def months(self, state: State, first: int, count: int) -> Iterator[Solved]:
        """From the state at the end of the month before `first`."""
        for month in range(first, first + count):
            solved = self._solvers[month % 12].solve(state)
            state = solved.state
            yield solved

    def year(self, state: State) -> list[Solved]:
        """From August to July, but listed with January first."""
        return sorted(self.months(state, months.AUGUST, 12), key=lambda solved: solved.month)

    def fields(self, solved: Solved) -> Fields:
        return self._solvers[solved.month].fields(solved)

    def stacked_fields(self, year: list[Solved]) -> Fields:
        monthly = [self.fields(solved) for solved in year]
        return {name: np.stack([month.pop(name) for month in monthly]) for name in [*monthly[0]]}
