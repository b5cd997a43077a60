"""Runs benchmark suites and prints their tables: python -m tests.benchmarks [SUITE ...]"""

import argparse
import dataclasses

from hedgeroute.search.warmup import EVERY_PART, warm_up
from tests.benchmarks import (
    advice,
    berkeley,
    board,
    choosing,
    daily,
    filling,
    fronts,
    growth,
    large_sweeps,
    packing,
    pages,
    paired,
    paper_solvers,
    plain,
    presenting,
    reading,
    saving,
    scale,
    serving,
    steady,
    streets,
    suggestion,
    tidy,
    uncertain,
    weeks,
    what_if,
    working_day,
)
from tests.benchmarks.harness import Options

SUITES = {
    suite.__name__: suite
    for suite in (
        *(plain.untuned, plain.x, plain.solomon, plain.large, plain.fleets),
        *working_day.SUITES,
        *(paired.paired, paired.paired_days),
        *(uncertain.fuzzy, uncertain.binding),
        *(uncertain.recourse, uncertain.evidence, uncertain.skip, uncertain.poisson),
        *(uncertain.margins, uncertain.pricing, fronts.balance, fronts.random_balance, fronts.soft),
        *(paper_solvers.papers, choosing.variety, choosing.choosing, pages.pages, presenting.presenting),
        *(advice.advice, advice.advice_speed, suggestion.suggestion, packing.packing, tidy.tidy),
        *(daily.midday, daily.replanning, daily.edinburgh, filling.filling, steady.steady),
        *(streets.streets, streets.street_grid, streets.large_map, streets.addresses, streets.address_path),
        serving.cost_to_serve_beside_solving,
        *(growth.growth, large_sweeps.large_sweeps, what_if.what_if, weeks.weeks, weeks.large_week),
        *(
            scale.size,
            scale.workers,
            scale.starting,
            berkeley.berkeley,
            reading.reading,
            saving.saving,
            board.board,
        ),
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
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
