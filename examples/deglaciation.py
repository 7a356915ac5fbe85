"""Equilibrium climates from 21 ka to today, from your own ICE-6G_C files."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import adem

# Gases at 0, 6 and 21 ka. Between them they are interpolated, not taken from an ice core.
GAS_AGES = (0, 6, 21)
GASES = {"co2_ppm": (284, 264.4, 190), "ch4_ppb": (808, 597, 375), "n2o_ppb": (273, 262, 200)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds files such as I6_C.VM5a_1deg.21.nc")
    folder = parser.parse_args().folder
    files = {
        float(path.stem.partition("deg.")[2]): path for path in folder.glob("I6_C.VM5a_1deg.*.nc")
    }
    ages = sorted((age for age in files if age <= GAS_AGES[-1]), reverse=True)
    if not ages:
        parser.error(f"there is no file I6_C.VM5a_1deg.AGE.nc in {folder}")
    cases = []
    for age in ages:
        gases = {gas: np.interp(age, GAS_AGES, amounts) for gas, amounts in GASES.items()}
        cases.append(
            {"name": f"{age:g} ka", "forcing": {"orbit_ka": age, "ice_sheets": files[age], **gases}}
        )
    runs = adem.sweep(
        "lgm", cases=cases, settings={"title": "Deglaciation"}, output="deglaciation.nc"
    )

    northern_land = (runs.sftlf * runs.cell_area).where(runs.lat > 40, 0).fillna(0)
    summer = (
        runs.tas_anomaly.isel(time=[5, 6, 7]).mean("time").weighted(northern_land).mean(["x", "y"])
    )
    figure = Figure(figsize=(10, 4), layout="constrained")
    warmth, area = figure.subplots(1, 2, sharex=True)
    warmth.plot(ages, runs.temperature_change, "o-", color="#0072B2", label="Year, whole domain")
    warmth.plot(ages, summer, "s--", color="#D55E00", label="Summer, land north of 40 N")
    area.plot(ages, runs.snow_area, "o-", color="#0072B2", label="Snow and ice sheets")
    area.plot(ages, runs.sea_ice_area, "s--", color="#D55E00", label="Sea ice")
    for axes, label in (
        (warmth, "Change from pre-industrial (K)"),
        (area, "Annual mean area (million km²)"),
    ):
        axes.set(xlabel="Thousands of years ago", ylabel=label, xlim=(max(ages) + 1, -1))
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig("deglaciation.png", dpi=110)
    print("Wrote deglaciation.nc, deglaciation.png")
