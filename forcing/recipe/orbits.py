"""Builds the orbital tables in `forcing/tables`, from the numbers that `inso` carries."""

import re
from pathlib import Path

import numpy as np


def berger(root: Path) -> str:
    text = (root / "inso/astro.py").read_text(encoding="utf-8")
    text = text[text.index("class AstroBerger1978") : text.index("class AstroLaskar2004")]
    rows = [
        "# Berger (1978), the leading terms. Amplitudes are in arcseconds (eccentricity has no",
        "# unit), rates in arcseconds a year, and phases in degrees at 1950.",
        "series,amplitude,rate,phase",
    ]
    for series, key in (("eccentricity", "Ecc"), ("obliquity", "Obl"), ("precession", "Pre")):
        columns = re.findall(rf"self\.{key}[ABC] = .*?\[(.*?)\]", text)
        terms = zip(*(column.split(",") for column in columns), strict=True)
        rows += [",".join([series, *(number.strip() for number in term)]) for term in terms]
    return "\n".join(rows) + "\n"


def laskar(root: Path) -> str:
    file = root / "inso/astrofiles/Laskar2004/INSOLN.LA2004.BTL.ASC"
    solution = np.loadtxt(file.read_text().replace("D", "E").splitlines()[:5002])
    rows = [
        "# Laskar et al. (2004). Thousands of years before 2000; angles in degrees.",
        "age,eccentricity,obliquity,perihelion",
    ]
    for time, eccentricity, *angles in solution:
        obliquity, perihelion = np.degrees(angles)
        rows.append(f"{abs(time):.0f},{eccentricity:.6f},{obliquity:.4f},{perihelion:.2f}")
    return "\n".join(rows) + "\n"
