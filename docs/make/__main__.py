"""Rewrite the docs' generated tables, between their markers, and the figures."""

import argparse
from pathlib import Path

from docs.make import global_albedo, measured, reference

TABLES = reference.TABLES | {
    "schemes": measured.schemes,
    "experiments": measured.experiments,
    "global-albedo": global_albedo.table,
}


def rewrite(name: str) -> None:
    start, end = f"<!-- {name} -->\n", f"\n<!-- /{name} -->"
    for page in Path(__file__).parents[1].glob("*.md"):
        before, found, rest = page.read_text(encoding="utf-8").partition(start)
        if found:
            table = TABLES[name]()
            page.write_text(before + start + table + end + rest.partition(end)[2], encoding="utf-8")
            print(table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m docs.make", description=__doc__)
    parser.add_argument("part", nargs="?", choices=[*TABLES, "figures"], help="default: all")
    part = parser.parse_args().part
    for name in TABLES:
        if part in (None, name):
            rewrite(name)
    if part in (None, "figures"):
        measured.figures()
