"""The command line's grammar, and how a command ends."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from adem.basics.errors import InputError, ModelWarning
from adem.cli import terminal
from adem.version import __version__

EXAMPLES = """\
examples:
  adem run present                       today's climate: present.nc, and a map of its snow lines
  adem validate present.nc               compare it with Robock (1980)
  adem run lgm                           the Last Glacial Maximum
  adem run present --set forcing.co2_ppm=560 -o warm.nc
  adem show lgm > mine.toml              an experiment of your own, to edit and then run
  adem sweep present --over forcing.solar_factor=0.98,0.99,1.01,1.02

exit status: 0 done, 2 bad input, 3 not converged (the last year is still written)"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="adem",
        description="Adem's thermodynamic climate model of the Northern Hemisphere.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"adem {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    shared: dict[str, tuple[list[str], dict[str, Any]]] = {
        "experiment": (
            ["experiment"],
            {
                "metavar": "EXPERIMENT",
                "help": "a name from `adem list`, a TOML file, or an earlier result",
            },
        ),
        "result": (["result"], {"metavar": "FILE.nc", "help": "a result"}),
        "set": (
            ["--set"],
            {
                "action": "append",
                "default": [],
                "metavar": "KEY=VALUE",
                "help": "change a setting; `adem show present` lists them",
            },
        ),
        "output": (
            ["-o", "--output"],
            {
                "metavar": "FILE.nc",
                "help": "the result; figures go beside it (default: named for the experiment)",
            },
        ),
        "quiet": (
            ["-q", "--quiet"],
            {"action": "store_true", "help": "print only warnings and errors"},
        ),
        "no-figures": (["--no-figures"], {"action": "store_true", "help": "draw nothing"}),
        "json": (["--json"], {"action": "store_true", "help": "print the numbers as JSON"}),
        "variable": (
            ["--variable"],
            {"metavar": "NAME", "help": "the variable to read, if the file leaves it unclear"},
        ),
        "units": (["--units"], {"help": "its units, in place of the file's"}),
    }

    def command(name: str, purpose: str, *arguments: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        for argument in arguments:
            sub.add_argument(*shared[argument][0], **shared[argument][1])
        return sub

    writing = ("experiment", "output", "set", "quiet", "no-figures")
    run = command("run", "spin up an annual cycle; write a netCDF file and figures", *writing)
    run.add_argument(
        "--resume", action="store_true", help="continue an earlier result, instead of repeating it"
    )
    command("list", "list the named experiments")
    command("show", "print an experiment as a TOML file to edit", "experiment")
    validate = command(
        "validate",
        "compare a result with Robock (1980); write the paper's figures",
        "result",
        "json",
        "no-figures",
    )
    validate.add_argument(
        "--snow", metavar="FILE", help="also score against this monthly snow cover"
    )
    validate.add_argument("--snow-variable", metavar="NAME", help=shared["variable"][1]["help"])
    validate.add_argument("--snow-units", metavar="UNITS", help=shared["units"][1]["help"])
    plot = command("plot", "draw maps of a result", "result")
    plot.add_argument(
        "variable",
        nargs="?",
        metavar="VARIABLE",
        help="such as ts or ts_anomaly (default: the snow lines)",
    )
    plot.add_argument("-o", "--output", metavar="FILE", help="a .png, .pdf, .svg or .eps file")
    sweep = command("sweep", "run many settings into one file", *writing)
    sweep.add_argument(
        "--over",
        action="append",
        default=[],
        metavar="KEY=V1,V2,...",
        help="values to go over; several give their product",
    )
    sweep.add_argument(
        "--cases", metavar="FILE", help="a TOML file of [[case]] tables, or a name from `adem list`"
    )
    sweep.add_argument(
        "--workers", type=int, metavar="N", help="processes to use (default: one for each core)"
    )
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="use a dask.distributed cluster")
    forecast = command(
        "forecast",
        "step forward from a month's sea-temperature anomaly",
        "experiment",
        "output",
        "set",
        "quiet",
        "variable",
        "units",
    )
    forecast.add_argument(
        "--sst-anomaly", required=True, metavar="FILE", help="a map in K, or one number"
    )
    forecast.add_argument(
        "--start", required=True, type=int, metavar="MONTH", help="its month, 1 to 12"
    )
    forecast.add_argument(
        "--months", default=3, type=int, metavar="N", help="months to step (default: 3)"
    )
    hindcast = command(
        "hindcast",
        "score one-month forecasts through a sea-temperature series",
        "set",
        "json",
        "variable",
        "units",
    )
    hindcast.add_argument(
        "sst", metavar="FILE.nc", help="monthly sea temperatures, three years or more"
    )
    return parser


def _interrupted(number: int, _frame: object) -> None:
    """Leave at once: an exception could be swallowed inside the compiler or a file library."""
    if storage := sys.modules.get("adem.results.storage"):
        for scratch in list(getattr(storage, "UNFINISHED", ())):
            scratch.unlink(missing_ok=True)
    if processes := sys.modules.get("multiprocessing.process"):
        for child in getattr(processes, "active_children", list)():
            child.terminate()
    os.write(2, b"\nadem: interrupted\n")
    os._exit(128 + number)


def _carry_out(arguments: Sequence[str] | None) -> int:
    parser = _parser()
    try:
        options = parser.parse_args(arguments)
    finally:
        with terminal.printing():  # flushes the help, if that was asked for
            pass
    if options.command is None:
        terminal.say(parser.format_help().rstrip())
        return 0
    from adem.cli.commands import COMMANDS

    return COMMANDS[options.command](options)


def main(arguments: Sequence[str] | None = None) -> int:
    handlers = {
        number: signal.signal(number, _interrupted) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = terminal.warning_printer()
            return _carry_out(arguments)
    except (InputError, OSError) as error:  # the second, as when numba's cache fills the disk
        terminal.complain(f"error: {error}")
        return 2
    except MemoryError:
        terminal.complain("error: there is not enough memory for this")
        return 2
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
