"""Runs benchmark suites and prints their tables: python -m tests.benchmarks [SUITE ...]"""

import argparse
import dataclasses

from hedgeroute.search.warmup import EVERY_PART, warm_up
from tests.data_folder import HELP, data_folder, use_data_folder


def main():
    first = argparse.ArgumentParser(add_help=False)
    first.add_argument("--data", metavar="FOLDER", help=HELP)
    if folder := first.parse_known_args()[0].data:
        use_data_folder(folder)
        if not data_folder().is_dir():
            first.error(f"no such folder: {folder}")
    # The suites work out their paths as they are imported.
    from tests.benchmarks.harness import Options
    from tests.benchmarks.suites import SUITES

    parser = argparse.ArgumentParser(description=__doc__, parents=[first])
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: all of {', '.join(SUITES)}")
    parser.add_argument("--scale", type=float, help="multiplies every time limit")
    parser.add_argument("--only", help="a regular expression for the instances to run")
    parser.add_argument("--seeds", type=int, help="how many, where a suite repeats its runs")
    parser.add_argument("--workers", type=int, help="for each solve, where no peer runs beside it")
    parser.add_argument("--cores", type=int, help="how many to keep busy")
    parser.add_argument(
        "--peers", type=lambda names: tuple(filter(None, names.split(","))), help=",".join(Options.peers)
    )
    parser.add_argument("--release", help="for `suggestion`: a checkout of 322c273 to run beside it")
    parser.add_argument(
        "--record", help="for `suggestion`: a file that keeps its runs, so that it can resume"
    )
    arguments = vars(parser.parse_args())
    if unknown := set(arguments["suites"]) - SUITES.keys():
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    given = {field.name: arguments[field.name] for field in dataclasses.fields(Options)}
    warm_up(EVERY_PART)
    for name in arguments["suites"] or SUITES:
        SUITES[name](Options(**{name: value for name, value in given.items() if value is not None}))


if __name__ == "__main__":
    main()
