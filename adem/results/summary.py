"""The few lines that end a run."""

from adem.basics import months
from adem.results.files import Cells

SHOWN = (months.JANUARY, months.APRIL, months.AUGUST)


def summary(cells: Cells) -> str:
    attributes, name = cells.result.attrs, cells.temperature
    state = "converged in" if attributes["converged"] else "NOT CONVERGED after"
    lines = [
        f"{cells.title} ({attributes['physics']}, {attributes['grid']}): "
        f"{state} {attributes['years_run']} years",
        f"{'Area, million km²':<26}" + "".join(f"{months.NAMES[month]:>9}" for month in SHOWN),
    ]
    suffixes = {"": "", "_baseline": " in the baseline"} if "baseline" in attributes else {"": ""}
    for variable, label in (("snc", "snow"), ("siconc", "sea ice")):
        for suffix, words in suffixes.items():
            area = cells.area(variable, suffix)
            lines.append(
                f"  {label + words:<24}" + "".join(f"{area[month]:9.1f}" for month in SHOWN)
            )
    if "baseline" in attributes:
        lat, anomaly = cells.grid.lat, f"{name}_anomaly"
        rows = {
            "whole domain": (anomaly, 1.0),
            "north of 20 N": (anomaly, lat > 20),
            "north of 60 N": (anomaly, lat > 60),
            "land north of 40 N": (f"{name}_land_anomaly", (lat > 40) * cells["sftlf"]),
        }
        lines.append(f"Change of {name} from {attributes['baseline']}, K")
        lines.append(" " * 26 + "".join(f"{season:>9}" for season in ("Year", "DJF", "JJA")))
        for label, (variable, weight) in rows.items():
            means = (cells.mean(variable, season, weight) for season in (None, "DJF", "JJA"))
            lines.append(f"  {label:<24}" + "".join(f"{mean:+9.2f}" for mean in means))
    return "\n".join(lines + inputs_used(attributes))


def inputs_used(attributes: dict) -> list[str]:
    used = attributes.get("inputs_used", "").splitlines()
    return ["Your inputs", *(f"  {line}" for line in used)] if used else []
