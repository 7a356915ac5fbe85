"""Tables that are made from the declarations in the code."""

from collections.abc import Iterable, Sequence

from adem.climate.extended.parameters import fitted, priors
from adem.experiment.settings import PHYSICS, SETTINGS
from adem.results.variables import MONTHLY, STEADY


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        "| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows]
    )


def settings() -> str:
    rows = []
    for key, setting in SETTINGS.items():
        if key.startswith("normals.") and key.endswith(("_variable", "_units")):
            continue
        allowed = [f"`{choice}`" for choice in setting.choices]
        allowed += ["{:g} to {:g}".format(*setting.limits)] * (setting.limits != (0, 0))
        allowed += {"switch": ["true, false"], "text": ["text"]}.get(
            setting.kind, ["a file"] * ("file" in setting.kind)
        )
        default = "" if setting.default is None else f"`{str(setting.default).lower()}`"
        only = "" if setting.physics == PHYSICS else f" (`{setting.physics[0]}` only)"
        rows.append([f"`{key}`", default, ", ".join(allowed), setting.meaning + only])
    return markdown(["Key", "Default", "Values", "Meaning"], rows)


def outputs() -> str:
    rows = [
        [
            f"`{name}`",
            v.units,
            v.meaning,
            "month" if name in MONTHLY else "year",
            "" if v.where == "cell" else v.where,
            "yes" * v.anomaly,
        ]
        for name, v in (MONTHLY | STEADY).items()
    ]
    return markdown(["Variable", "Units", "Meaning", "For each", "Only over", "Anomaly"], rows)


def parameters() -> str:
    rows = []
    for (name, prior), value in zip(priors().items(), fitted(), strict=True):
        at_bound = min(value - prior.low, prior.high - value) < 0.02 * (prior.high - prior.low)
        rows.append(
            [
                f"`{name}`",
                f"{value:g}" + " *" * at_bound,
                prior.unit,
                f"{prior.low:g} to {prior.high:g}",
                f"{prior.guess:g}",
                prior.meaning,
            ]
        )
    return markdown(["Parameter", "Fitted value", "Unit", "Bounds", "First guess", "Meaning"], rows)


TABLES = {"settings": settings, "outputs": outputs, "parameters": parameters}
