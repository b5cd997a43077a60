import pytest
from playwright.sync_api import expect

from tests.build import problem_of


@pytest.mark.full_size
def test_the_day_belief_and_being_on_time_are_asked_for_on_the_solve_page(app):
    problem = problem_of(
        [(0, 0), (0, 30), (40, 30), (40, 0)],
        [10, 20, 30],
        62,
        stops=[{"closes": 120}] * 3,
        demand_as="100%: 0.8 | 90%..110%: 0.2",
        travel_as="100%: 0.7 | 100%..160%: 0.3",
    )
    page = app.open("solve", problem)
    app.press("Levels")
    app.choose("Chance that all trucks fit on the same day", "95%")
    assert app.project.settings.min_day_belief == (0.95,)
    page.mouse.click(1300, 700)

    app.press("Delays")
    app.choose("Uncertain times", "Be on time")
    expect(page.get_by_text("Pick several to see what punctuality costs")).to_be_visible()
    settings = app.project.settings
    assert (settings.time_model, settings.min_on_time, settings.min_day_belief) == ("on-time", (), (0.95,))
