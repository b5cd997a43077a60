"""Every suite, by name."""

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
