"""Which runs a sweep is made of."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from adem.basics import resources
from adem.basics.errors import InputError
from adem.basics.grid import named_grid
from adem.experiment import text
from adem.experiment.checks import checked, flatten
from adem.experiment.experiment import Experiment, given_settings, load
from adem.experiment.paths import locate
from adem.experiment.settings import Settings

MOST_MEMBERS = 10_000
MOST_CELLS = 10_000_000  # members times cells: about 8 GB of results

Cases = str | os.PathLike | Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Plan:
    axes: dict[str, list]  # "case", and each swept setting, with their values
    members: list[Experiment]  # in the order of the axes' product
    protected: list[Path]

    @property
    def base(self) -> Experiment:
        return self.members[0]

    def label(self, member: int) -> str:
        place = np.unravel_index(member, [len(values) for values in self.axes.values()])
        return ", ".join(
            f"{key}={values[k]}" for (key, values), k in zip(self.axes.items(), place, strict=True)
        )


def named_cases() -> dict[str, Path]:
    return {path.stem: path for path in sorted((resources.RUNS / "cases").glob("*.toml"))}


def _cases(cases: Cases) -> tuple[dict[str, Settings], list[Path]]:
    """Each case's settings by its name, and the file that they came from."""
    folder, files, tables = Path(), [], cases
    if isinstance(cases, str | os.PathLike):
        path = locate(cases, named_cases(), "list of cases")
        content = text.read_toml(path)
        folder = path.parent
        files = [path]
        tables = content.get("case", "") if len(content) == 1 else ""
    if (
        not isinstance(tables, list | tuple)
        or not tables
        or not all(isinstance(t, Mapping) for t in tables)
    ):
        raise InputError(
            "cases must be tables of settings; a file holds only these, each under [[case]]"
        )
    named = {}
    for number, table in enumerate(tables, 1):
        name = str(table.get("name", number))
        if name in named:
            raise InputError(f"two cases are named {name!r}")
        try:
            named[name] = given_settings({k: v for k, v in table.items() if k != "name"}, folder)
        except InputError as error:
            raise InputError(f"case {name!r}: {error}") from None
    return named, files


def _values(key: str, values: Any) -> list:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"a sweep needs a list of values for {key}")
    found = [checked(key, value) for value in itertools.islice(values, MOST_MEMBERS + 1)]
    if not found or None in found or len(set(map(str, found))) < len(found):
        raise InputError(f"a sweep needs values for {key}, each of them once")
    return found


def make_plan(
    source: str | os.PathLike,
    over: Mapping[str, Iterable] | None,
    cases: Cases | None,
    settings: Mapping[str, Any] | None,
) -> Plan:
    """Every member's settings are checked before any of them runs."""
    common = given_settings(settings or {}, Path())
    swept = {key: _values(key, values) for key, values in flatten(over or {}).items()}
    named, files = _cases(cases) if cases is not None else ({"": {}}, [])
    if not swept and cases is None:
        raise InputError(
            "a sweep needs values to go over, as --over KEY=V1,V2, or a list of --cases"
        )
    if "grid" in swept or any("grid" in case for case in named.values()):
        raise InputError("grid cannot be swept: the members share one Dataset")
    for key in swept:
        if key in common or any(key in case for case in named.values()):
            raise InputError(f"{key} is both swept and set")
    count = len(named) * math.prod(map(len, swept.values()))
    if count > MOST_MEMBERS:
        raise InputError(f"a sweep has at most {MOST_MEMBERS:,} members, not {count:,}")
    choices = (
        dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())
    )
    overrides = [
        common | case | choice for case, choice in itertools.product(named.values(), choices)
    ]
    grid = named_grid(load(source, overrides[0], baseline="present").settings["grid"])
    if count * grid.size > MOST_CELLS:
        raise InputError(
            f"a sweep on {grid.name} has at most {MOST_CELLS // grid.size:,} members, not {count:,}"
        )
    members = [load(source, override, baseline="present") for override in overrides]
    axes = ({"case": list(named)} if cases is not None else {}) | swept
    return Plan(axes, members, files + [path for member in members for path in member.protected])
