"""Fills that are learnt from simulated records, against the law that made them."""

import datetime

import numpy as np
import pytest

from hedgeroute import InputError, read_problem
from hedgeroute.inputs.history.fill_rates import Gathering, fill_rates
from hedgeroute.inputs.tables.source import Source
from hedgeroute.models.week_fills import room_beliefs

SIZE = 100.0


def visits(generator, mean, shape, count, longest):
    gaps = generator.integers(1, longest + 1, count)
    amounts = generator.gamma(gaps * shape, mean / shape)
    return [
        Gathering(int(gap), min(amount, SIZE), amount if amount < SIZE else np.inf)
        for gap, amount in zip(gaps, amounts.tolist(), strict=True)
    ]


def test_full_containers_do_not_drag_the_rate_down():
    records = visits(np.random.default_rng(0), 30, 3, 300, 7)
    assert sum(record.low for record in records) / sum(record.days for record in records) < 22
    assert fill_rates({"a": records}, {"a": SIZE})["a"].typical == pytest.approx(30, rel=0.05)


@pytest.mark.parametrize(("shape", "count"), [(0.7, 6), (3, 4), (3, 20), (40, 8)])
def test_the_longest_gap_that_is_promised_holds_under_the_true_law(shape, count):
    from scipy import special

    generator = np.random.default_rng(count)
    means = dict(enumerate(generator.lognormal(np.log(14), 0.5, 80)))
    records = {site: visits(generator, mean, shape, count, 7) for site, mean in means.items()}
    promised, true = [], []
    for site, fills in fill_rates(records, dict.fromkeys(means, SIZE)).items():
        beliefs = room_beliefs(fills, SIZE, 14)
        gap = max(1, sum(belief >= 0.9 for belief in beliefs) - 1)
        promised.append(1 - beliefs[gap])
        true.append(special.gammaincc(gap * shape, SIZE * shape / means[site]))
    assert np.mean(true) == pytest.approx(np.mean(promised), abs=0.025)


def read(customers, records, **options):
    lines = [
        f"{id_},{datetime.date(2026, 3, 1) + datetime.timedelta(day)},{amount}"
        for id_, day, amount in records
    ]
    return read_problem(
        Source("bins.csv", f"id,type,x,y,container,visits\nD,depot,0,0,,\n{customers}".encode()),
        history=Source("records.csv", "\n".join(["id,date,amount", *lines]).encode()),
        **options,
    )


def test_a_week_learns_fills_for_containers_and_demands_for_the_rest():
    steady = [("a", 0, 77), ("a", 2, 20), ("a", 7, 30), ("a", 7, 20), ("a", 8, "unknown"), ("a", 11, 30)]
    records = [*steady, ("b", 0, 40), ("b", 9, 40), *(("c", day, 50) for day in (0, 5, 10))]
    told = []
    customers = "a,,1,0,100,\nb,,2,0,,2\nc,,3,0,50,\nd,,4,0,100,"
    a, b, c, d = read(customers, records, for_week=True, on_notice=told.append).stops
    assert a.fills.typical == pytest.approx(10, rel=0.03)
    assert (b.fills, b.demand.most) == (None, 80)
    assert c.fills.typical > 12 and d.fills.most > d.fills.typical > 5
    for words in ("from 5 visits", "At 2 of them", "a guess: c.", "like the others: d.", "from 2 records"):
        assert words in " ".join(told)
    assert all(stop.fills is None for stop in read(customers, records).stops)
    assert read(customers, records, history_as="fills").stop("b").fills.typical > 4


def test_levels_in_percent_are_shares_of_the_container():
    records = [("a", 3 * visit, "60%") for visit in range(6)] + [("a", 19, "80%")]
    stop = read("a,,1,0,240,", records, for_week=True).stop("a")
    assert stop.container == 240 and 0.2 * 240 < stop.fills.typical < 0.25 * 240


def test_the_visits_held_back_test_the_fills():
    records = [("a", 2 * visit, 40) for visit in range(10)] + [("a", 20, 40), ("a", 28, 100), ("a", 30, 40)]
    told = []
    read("a,,1,0,100,", records, for_week=True, hold_back=0.23, on_notice=told.append)
    assert "At the 2 visits held back, these fills expect 1 full container. The records have 1." in told


def test_records_without_days_between_them_teach_no_fills():
    weekly = Source("records.csv", b"id,week,amount\na,1,5\na,2,6\n")
    customers = Source("bins.csv", b"id,type,x,y\nD,depot,0,0\na,,1,0\n")
    with pytest.raises(InputError, match="no dates or day numbers"):
        read_problem(customers, history=weekly, history_as="fills")
    with pytest.raises(InputError, match="no customer with two visits"):
        read("a,,1,0,100,", [("a", 0, 5)], history_as="fills")
