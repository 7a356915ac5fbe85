"""Where the ice of a history through ages comes from: the model, or the user."""

from functools import lru_cache
from typing import Protocol

import numpy as np

from adem.basics.errors import InputError, logged, note_use, warn
from adem.boundary import edits, geography, ice_sheets, reconstructions
from adem.boundary.geography import Relief
from adem.boundary.ice_relief import Outline, Reliefs, outline
from adem.experiment.settings import Settings
from adem.ice import isostasy, sea_level
from adem.ice.sheets import Ice, IceSheets
from adem.stepping import inputs


class Prescribed(Protocol):
    def __call__(self, ka: float) -> Relief: ...


def _is_edited(relief: Relief) -> bool:
    own, today = (
        list(edits.fields_of(one).values())[:3] for one in (relief, geography.present_relief())
    )
    return not np.allclose(own, today, atol=1e-2)


def between_files(settings: Settings, own: Relief) -> Prescribed:
    """Each part of the relief changes evenly between the reconstruction's ages.

    Of `own`, the run's geography, only the vegetation can apply.
    """
    if _is_edited(own):
        raise InputError("the relief of forcing.geography would be ignored: history.ice gives it")
    request = inputs.ice_request(settings, "history.ice")
    label, ages = (request.ice or request.relief).label, np.sort(reconstructions.ages(request))  # type: ignore[union-attr]
    if np.isnan(ages).any():
        raise InputError(
            f"history.ice: the ages of {label} are unclear. Give its time the units 'ka BP', "
            "or name each file for its age, as ice_21ka.nc"
        )
    oldest, youngest = settings["history.from_ka"], settings["history.to_ka"]
    if youngest < ages[0] or oldest > ages[-1]:
        raise InputError(
            f"history.ice: {label} covers {ages[-1]:g} to {ages[0]:g} ka, "
            f"but the history needs {oldest:g} to {youngest:g}"
        )

    @lru_cache(maxsize=2)
    def slice_at(ka: float) -> np.ndarray:
        with logged() as log:
            past = ice_sheets.relief(reconstructions.read(request, ka), *inputs.ice_parts(settings))
        for doubt in log.doubts:
            warn(doubt)
        return np.array([past.land, past.height * past.land, past.glacier * past.land])

    def relief(ka: float) -> Relief:
        older = min(int(np.searchsorted(ages, ka)), ages.size - 1)
        younger = max(older - 1, 0)
        share = np.interp(ka, ages[[younger, older]], [0, 1])
        land, volume, ice = share * slice_at(ages[older]) + (1 - share) * slice_at(ages[younger])
        height = np.where(
            land > 1e-6, volume / np.maximum(land, 1e-6), geography.built_in("height")
        )
        between = Relief(land, height, ice / np.maximum(land, 1e-6))
        return between._replace(forest=own.forest, bare_albedo=own.bare_albedo)

    for age in ages[(ages >= youngest) & (ages <= oldest)]:
        slice_at(age)  # so that a bad file is refused before any computing
    note_use(f"Ice sheets: {ages.size} ages, {ages[-1]:g} to {ages[0]:g} ka, from {label}")
    return relief


def _outline_of(sheets: IceSheets, relief: Relief) -> Outline:
    shares = np.array([relief.glacier, np.ones_like(relief.land), relief.height]) * relief.land
    return Outline(*sheets.grid.to_box(sheets.grid.remap(shares)))


def ice_under(sheets: IceSheets, relief: Relief) -> tuple[Ice, Outline]:
    """The ice and bed that would give a relief, if the bed were at rest. It is an estimate."""
    p, today = sheets.p, sheets.today
    now, then = _outline_of(sheets, geography.present_relief()), _outline_of(sheets, relief)
    rise, bare = then.orog - now.orog, (then.sftgif + now.sftgif == 0) & (now.sftlf > 0.99)
    sea = -float(np.median(rise[bare])) if bare.any() else 0.0
    icy = np.maximum(then.sftgif, now.sftgif) > 0
    # New ice that has no height of its own is given enough to cover its ground.
    load = sheets.load(today) + icy * (rise + sea) / (1 - isostasy.depression(p, np.ones(1)))
    load = np.maximum(load, 100 * (then.sftgif - now.sftgif)) * (
        (then.sftgif > 0) | (now.sftgif == 0)
    )
    bed = sheets.unloaded - isostasy.depression(p, load) + ~icy * (then.sftlf > 0.5) * (rise + sea)
    bed = np.where((now.sftlf > 0.5) & (then.sftlf < 0.5), np.minimum(bed, sea - 50), bed)
    thickness = np.where(load > 0, load + sea_level.flotation(bed, sea), today.thickness * ~icy)
    return Ice(thickness, bed, today.thawed, sea), then


class Dynamic:
    """The model's own ice, which starts from today's or from an edited geography."""

    def __init__(self, sheets: IceSheets, relief: Relief) -> None:
        edited = _is_edited(relief)
        self.start = ice_under(sheets, relief)[0] if edited else sheets.today
        if edited:  # the new ground is at rest too
            sheets.unloaded = self.start.bed + isostasy.depression(
                sheets.p, sheets.load(self.start)
            )
        self.reliefs = Reliefs(sheets.grid, relief, outline(sheets, self.start))
