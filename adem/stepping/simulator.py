"""Runs an experiment: the normal case, then its baseline, then the experiment itself."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from adem.boundary import inputs
from adem.boundary.normals import Normals
from adem.climate.adem1982.model import Adem1982
from adem.climate.case import Case, Departure, Hold, Physics
from adem.climate.extended.model import Extended
from adem.experiment.experiment import Experiment
from adem.experiment.settings import Settings, changed, defaults, is_forcing, reference_spinup
from adem.stepping.spinup import Checkpoint, Cycle, spin_up

Progress = Callable[[str, int, float], None]  # what is spinning up, its year, and its change in K
PHYSICS: dict[str, Callable[[Case], Physics]] = {"adem1982": Adem1982, "extended": Extended}


@dataclass(frozen=True)
class Climate:
    case: Case
    cycle: Cycle


@dataclass(frozen=True)
class Result:
    experiment: Experiment
    climate: Climate
    normal: Climate
    baseline: Climate | None


def _key(settings: Settings) -> str:
    return json.dumps({k: v for k, v in settings.items() if k not in ("title", "baseline")})


def normal_settings(settings: Settings) -> Settings:
    """The same model with no forcing, spun up at least as well as by default."""
    usual = defaults(settings["physics"])
    model = {
        k: v
        for k, v in settings.items()
        if k.startswith(("grid", "physics", "schemes.", "normals."))
    }
    return usual | model | reference_spinup(settings)


class Simulator:
    """Remembers normal cases and baselines, so that many experiments can share them."""

    def __init__(self) -> None:
        self._normals: dict[str, Normals] = {}
        self._climates: dict[str, Climate] = {}

    def case(self, settings: Settings) -> Case:
        key = _key({k: v for k, v in settings.items() if k.startswith(("grid", "normals."))})
        if key not in self._normals:
            self._normals[key] = inputs.normals_of(settings)
        return inputs.case_of(settings, self._normals[key])

    def normal(self, settings: Settings, progress: Progress | None = None) -> Climate:
        settings = normal_settings(settings)
        if (key := _key(settings)) not in self._climates:
            self._climates[key] = _spun_up(
                "normal case", settings, self.case(settings), None, progress
            )
        return self._climates[key]

    def references(
        self, experiment: Experiment, progress: Progress | None = None
    ) -> tuple[Climate, Climate]:
        """The normal case of an experiment that has a baseline, and that baseline."""
        assert experiment.baseline is not None
        settings = experiment.baseline.settings
        baseline = self.normal(settings, progress)
        if any(map(is_forcing, changed(settings))):
            if (key := _key(settings)) not in self._climates:
                case = departing(self.case(settings), settings, baseline, baseline)
                start = Checkpoint(baseline.cycle.checkpoint.state)
                self._climates[key] = _spun_up(
                    experiment.baseline.name, settings, case, start, progress
                )
            baseline = self._climates[key]
        return self.normal(experiment.settings, progress), baseline

    @staticmethod
    def sharing_references(experiments: list[Experiment]) -> list[Experiment]:
        """One of each group that has its normal case and baseline in common."""
        groups = defaultdict(list)
        for experiment in experiments:
            assert experiment.baseline is not None
            groups[
                _key(normal_settings(experiment.settings)), _key(experiment.baseline.settings)
            ].append(experiment)
        return [group[0] for group in groups.values() if len(group) > 1]

    def run(
        self,
        experiment: Experiment,
        progress: Progress | None = None,
        start: Checkpoint | None = None,
    ) -> Result:
        settings = experiment.settings
        case = self.case(settings)  # first, so that a bad file is refused before any computing
        if experiment.baseline is None:
            climate = _spun_up(experiment.name, settings, case, start, progress)
            return Result(experiment, climate, climate, None)
        normal, baseline = self.references(experiment, progress)
        of_normal, of_baseline = normal.cycle.checkpoint.state, baseline.cycle.checkpoint.state
        start = start or Checkpoint(
            {name: of_baseline.get(name, of_normal[name]) for name in of_normal}
        )
        case = departing(case, settings, normal, baseline)
        return Result(
            experiment, _spun_up(experiment.name, settings, case, start, progress), normal, baseline
        )


def departing(case: Case, settings: Settings, normal: Climate, baseline: Climate) -> Case:
    """The case as an abnormal one."""
    hold = Hold(*(settings[f"hold.{name}"] for name in Hold._fields))
    departure = Departure(
        normal.cycle.fields,
        baseline.cycle.fields,
        settings["rim"],
        hold,
        inputs.prescribed_sea(settings),
    )
    return replace(case, departure=departure)


def _spun_up(
    name: str, settings: Settings, case: Case, start: Checkpoint | None, progress: Progress | None
) -> Climate:
    cycle = spin_up(
        PHYSICS[settings["physics"]](case),
        settings["spinup.tolerance"],
        settings["spinup.max_years"],
        start,
        settings["spinup.accelerate"],
        partial(progress, name) if progress else None,
    )
    return Climate(case, cycle)
