"""What each command does. Each imports only what it needs, and returns the exit status."""

import json
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from adem.basics.errors import InputError
from adem.cli.terminal import say, say_exactly, status
from adem.experiment import text
from adem.experiment.experiment import load, named_experiments
from adem.experiment.paths import files_given
from adem.experiment.settings import changed
from adem.experiment.stored import is_result
from adem.results.storage import companion, require_netcdf, require_writable

NOT_CONVERGED = 3


def _settings(options: Namespace) -> dict[str, Any]:
    return {
        key: text.parse_value(key, value) for key, value in map(text.split_assignment, options.set)
    }


def _figure_paths(
    options: Namespace, beside: Path, names: list[str], inputs: list[Path]
) -> dict[str, Path]:
    return (
        {}
        if options.no_figures
        else {name: require_writable(companion(beside, name), inputs) for name in names}
    )


def _draw(paths: Mapping[str, Path], figures: Mapping[str, Callable], dpi: int = 130) -> None:
    for name, path in paths.items():
        from adem.results.figures.canvas import save

        save(figures[name](), path, dpi)


def _wrote(*paths: Path) -> str:
    return "Wrote " + ", ".join(map(str, paths))


def run(options: Namespace) -> int:
    from adem.api import runs
    from adem.results.files import Cells
    from adem.results.summary import summary
    from adem.results.validation.report import brief

    experiment, start = runs.prepare(options.experiment, _settings(options), options.resume)
    source = experiment.source
    again = (
        source
        and is_result(source)
        and f"{source.stem}-{'continued' if options.resume else 'repeated'}"
    )
    path = require_netcdf(options.output or f"{again or experiment.name}.nc", experiment.protected)
    drawn = _figure_paths(
        options,
        path,
        ["snow", "anomaly"] if experiment.baseline else ["snow"],
        experiment.protected,
    )

    def progress(name: str, year: int, change: float) -> None:
        status(f"Spinning up {name}: year {year}" + f", largest change {change:.3f} K" * (year > 1))

    if not options.quiet:
        status("Starting. The first run after an install compiles the model.")
    cells = Cells(runs.compute(experiment, start, path, None if options.quiet else progress))
    if drawn:
        from adem.results.figures import fields, snow

        _draw(
            drawn,
            {"snow": lambda: snow.snow_lines(cells), "anomaly": lambda: fields.anomalies(cells)},
        )
    if not options.quiet:
        say(
            "\n".join(
                [
                    summary(cells),
                    *([] if experiment.baseline else [brief(cells)]),
                    _wrote(path, *drawn.values()),
                ]
            )
        )
    return 0 if cells.result.attrs["converged"] else NOT_CONVERGED


def list_experiments(_: Namespace) -> int:
    from adem.api.sweeps.plan import named_cases

    for heading, named in (
        ("Experiments", named_experiments()),
        ("Cases for `adem sweep --cases`", named_cases()),
    ):
        say(heading)
        for name, path in named.items():
            say(f"  {name:<19}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
    return 0


def show(options: Namespace) -> int:
    experiment = load(options.experiment)
    toml = text.to_toml(changed(experiment.settings), explained=True)
    say_exactly(f"# Edit this, and run it with: adem run FILE.toml\n\n{toml}")
    return 0


def validate(options: Namespace) -> int:
    from adem.results import files
    from adem.results.figures.validation import figures
    from adem.results.validation import report, scores

    cells, source = files.Cells(files.read(options.result)), Path(options.result)
    charts = scores.snow_charts(options.snow, options.snow_variable, options.snow_units)
    numbers = scores.score(cells, charts)
    drawings = figures(cells, numbers, charts.get("snow"))
    paths = _figure_paths(
        options,
        source,
        list(drawings),
        [source, *map(Path, files_given(options.snow or source, "--snow"))],
    )
    say(json.dumps(numbers) if options.json else report.full(numbers, cells))
    _draw(paths, drawings, dpi=200)
    if paths and not options.json:
        say("\n" + _wrote(*paths.values()))
    return 0


def plot(options: Namespace) -> int:
    from adem.results.figures import canvas, fields

    source = Path(options.result)
    figure = fields.plot(source, options.variable)
    path = canvas.require_format(
        require_writable(options.output or companion(source, options.variable or "map"), [source])
    )
    canvas.save(figure, path, dpi=200)
    say(_wrote(path))
    return 0


def sweep(options: Namespace) -> int:
    from adem.api.sweeps.plan import make_plan
    from adem.api.sweeps.sweep import carry_out
    from adem.results.summary import inputs_used

    over: dict[str, list] = {}
    for key, values in map(text.split_assignment, options.over):
        if key in over:
            raise InputError(f"{key} is swept twice")
        over[key] = [text.parse_value(key, value) for value in values.split(",")]
    plan = make_plan(options.experiment, over, options.cases, _settings(options))
    path = require_netcdf(options.output or f"{plan.base.name}-sweep.nc", plan.protected)
    drawn = _figure_paths(options, path, ["response"], plan.protected)

    def progress(done: int, count: int) -> None:
        status(f"{done} of {count} members done")

    dataset = carry_out(
        plan, path, options.workers, options.scheduler, None if options.quiet else progress
    )
    if drawn:
        from adem.results.figures.sweeps import response

        _draw(drawn, {"response": lambda: response(dataset)})
    states = dataset["status"].values.ravel()
    if not options.quiet:
        say(f"{'Change, K':>10}  {'Status':<15}Member")
        for number, change in enumerate(dataset["temperature_change"].values.ravel()):
            say(f"{change:+10.2f}  {states[number]:<15}{plan.label(number)}")
        say("\n".join([*inputs_used(dataset.attrs), _wrote(path, *drawn.values())]))
    return 2 if "failed" in states else 0 if dataset.attrs["converged"] else NOT_CONVERGED


def forecast(options: Namespace) -> int:
    from adem.api import forecasts
    from adem.results.summary import inputs_used

    path = Path(options.output or f"{Path(options.experiment).stem}-forecast.nc")
    anomaly = text.parse_value("forcing.sst_anomaly", options.sst_anomaly)
    result = forecasts.forecast(
        options.experiment,
        anomaly,
        options.start,
        options.months,
        settings=_settings(options),
        variable=options.variable,
        units=options.units,
        output=path,
    )
    if not options.quiet:
        say("\n".join([*inputs_used(result.attrs), _wrote(path)]))
    return 0 if result.attrs["converged"] else NOT_CONVERGED


def hindcast(options: Namespace) -> int:
    from adem.api import hindcasts

    skill = hindcasts.hindcast(
        options.sst, settings=_settings(options), variable=options.variable, units=options.units
    )
    if options.json:
        say(json.dumps(skill))
        return 0
    say(f"{skill.pop('forecasts')} forecasts of next month's anomaly, over open sea north of 20 N")
    say(f"{'RMSE, K':>30}{'Correlation':>13}")
    for name, scores in sorted(skill.items(), key=lambda item: item[1]["rmse"]):
        say(f"  {name.replace('_', ' '):<20}{scores['rmse']:8.3f}{scores['correlation']:13.3f}")
    say("The damping is fitted to this same series; the model has seen none of it.")
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "run": run,
    "list": list_experiments,
    "show": show,
    "validate": validate,
    "plot": plot,
    "sweep": sweep,
    "forecast": forecast,
    "hindcast": hindcast,
}
