"""An experiment: its settings resolved and checked, and its baseline."""

import json
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from adem.basics import resources
from adem.basics.errors import InputError, warn
from adem.experiment import checks, parameters, text
from adem.experiment.paths import checksum, locate, matching
from adem.experiment.settings import (
    SETTINGS,
    Settings,
    changed,
    defaults,
    files_of,
    is_forcing,
    reference_spinup,
)
from adem.experiment.stored import FORMAT_VERSION, is_result, result_attributes
from adem.version import __version__

BUILT_IN = "built-in "  # starts the name of such an input among the checksums


@dataclass(frozen=True)
class Experiment:
    name: str
    settings: Settings  # all of them; files by absolute path
    baseline: "Experiment | None" = None
    source: Path | None = None  # the user's file that it came from

    @property
    def title(self) -> str:
        return self.settings["title"] or self.name

    @property
    def files(self) -> list[Path]:
        """The user's gridded files that it or its baseline reads."""
        own = [Path(file) for key, value in self.settings.items() for file in files_of(key, value)]
        return list(dict.fromkeys(own + (self.baseline.files if self.baseline else [])))

    @property
    def protected(self) -> list[Path]:
        """Every file of the user's that it reads, and that no output may replace."""
        own = [self.source] if self.source else []
        return own + (self.baseline.protected if self.baseline else []) + self.files

    @cached_property
    def checksums(self) -> dict[str, str]:
        """SHA-256 of each input, the built-in data included."""
        shipped = [
            *resources.GRIDS.glob("*.nc"),
            *resources.FORCING.glob("*.nc"),
            *resources.TABLES.glob("*.csv"),
        ]
        named = {BUILT_IN + path.name: path for path in sorted(shipped)}
        return {
            name: checksum(path) for name, path in (named | {str(f): f for f in self.files}).items()
        }

    def attributes(self) -> dict[str, Any]:
        """What a result needs to be repeated."""
        stored = {"experiment": self.name, "settings": text.to_toml(self.settings)}
        stored["parameters"] = text.to_toml(parameters.values(self.settings))
        if self.baseline:
            stored["baseline_settings"] = text.to_toml(self.baseline.settings)
        return stored | {
            "input_checksums": json.dumps(self.checksums, indent=0),
            "format_version": FORMAT_VERSION,
        }


def named_experiments() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resources.RUNS.glob("*.toml"))}


def given_settings(table: Mapping[str, Any], folder: Path) -> Settings:
    """Checked one by one, with file names made absolute from `folder`."""
    if not isinstance(table, Mapping):
        raise InputError(f"settings must be a table of keys and values, not {type(table).__name__}")
    given = {key: checks.checked(key, value) for key, value in checks.flatten(table).items()}
    for key, value in given.items():
        if files := [found for name in files_of(key, value) for found in matching(folder, name)]:
            given[key] = files if len(files) > 1 else files[0]
    if given.get("baseline") and given["baseline"] not in named_experiments():
        given["baseline"] = (
            matching(folder, given["baseline"])[0]
            if "." in given["baseline"]
            else given["baseline"]
        )
    return given


def _read(path: Path) -> tuple[Settings, Settings | None, dict[str, Any]]:
    """The settings of a file; and of a result, those of its baseline and its attributes."""
    if not is_result(path):
        table = text.read_toml(path)
        try:
            return given_settings(table, path.parent), None, {}
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    attributes = result_attributes(path)
    if "sweep" in attributes or "forecast" in attributes:
        raise InputError(f"{path} is not the result of a single run, so it cannot be repeated")
    own, baseline = (
        _stored(path, attributes.get(name)) for name in ("settings", "baseline_settings")
    )
    # Leave defaults out, so that they follow a change of physics. But where the experiment has
    # another value, the baseline keeps its default: it would inherit that value otherwise.
    if own and baseline:
        baseline = changed(baseline) | {k: v for k, v in baseline.items() if v != own[k]}
    return changed(own) if own else {}, baseline, attributes


def _stored(path: Path, toml: str | None) -> Settings | None:
    if toml is None:
        return None
    try:
        stored = given_settings(tomllib.loads(toml), path.parent)
    except (TypeError, tomllib.TOMLDecodeError):
        raise InputError(f"the settings stored in {path} are damaged") from None
    return defaults(stored.get("physics", "extended")) | stored


def _resolve(given: Settings) -> Settings:
    given = {key: value for key, value in given.items() if value is not None}
    settings = defaults(given.get("physics", "extended")) | given
    if settings["baseline"] is None and any(map(is_forcing, changed(settings))):
        settings["baseline"] = "present"
    checks.check_together(settings)
    for key, value in settings.items():
        for file in files_of(key, value):
            if not os.path.isfile(file):
                names = SETTINGS[key].choices
                raise InputError(
                    f"{key}: there is no file {file}"
                    + f" (built in: {', '.join(names)})" * bool(names)
                )
    return settings


def load(
    source: str | os.PathLike,
    overrides: Mapping[str, Any] | None = None,
    baseline: str | None = None,
) -> Experiment:
    """From a name in `runs/`, a TOML file, or a result. `baseline` serves if it names none."""
    path = locate(source, named_experiments(), "experiment")
    given, stored_baseline, attributes = _read(path)
    overriding = given_settings({} if overrides is None else overrides, Path())
    given |= overriding
    given["baseline"] = given.get("baseline") or baseline
    settings, reference = _resolve(given), None
    if name := settings["baseline"]:
        if stored_baseline is None or "baseline" in overriding:
            own = _read(locate(name, named_experiments(), "baseline experiment"))[0]
        else:
            own = {k: v for k, v in stored_baseline.items() if is_forcing(k) or k not in overriding}
        reference = Experiment(
            Path(name).stem,
            _baseline_settings(given, own),
            source=Path(name) if Path(name).is_absolute() else None,
        )
    user_file = None if path.parent == resources.RUNS else path
    experiment = Experiment(
        str(attributes.get("experiment", path.stem)), settings, reference, user_file
    )
    if attributes:
        _warn_of_changes(experiment, attributes)
    return experiment


def _warn_of_changes(experiment: Experiment, attributes: Mapping[str, Any]) -> None:
    different, made_by = changed_inputs(experiment, attributes), attributes.get("adem_version")
    for name in different:
        if not name.startswith(BUILT_IN):
            warn(f"{name} has changed since {experiment.source} was made, so the result may differ")
    if made_by != __version__ or any(name.startswith(BUILT_IN) for name in different):
        warn(
            f"the model or its built-in data have changed since adem {made_by} made "
            f"{experiment.source}, so the numbers will differ"
        )


def _baseline_settings(given: Settings, own: Settings) -> Settings:
    """A baseline is the same model under its own forcing: it inherits what it does not set."""
    inherited = {
        k: v for k, v in given.items() if not is_forcing(k) and k not in ("title", "baseline")
    }
    shared = {key: given.get(key) for key in ("physics", "grid")}
    if held := [
        key
        for key, value in own.items()
        if value and key.startswith(("hold.", "forcing.sst_anomaly"))
    ]:
        raise InputError(f"a baseline cannot set {held[0]}, which needs a baseline itself")
    settings = _resolve(inherited | own | shared | {"baseline": "present"})
    return settings | reference_spinup(settings) | {"baseline": None}


def changed_inputs(experiment: Experiment, attributes: Mapping[str, Any]) -> list[str]:
    try:
        before = dict(json.loads(attributes.get("input_checksums", "{}")))
    except (TypeError, ValueError):
        raise InputError(f"the checksums stored in {experiment.source} are damaged") from None
    return [name for name, now in experiment.checksums.items() if before.get(name, now) != now]
