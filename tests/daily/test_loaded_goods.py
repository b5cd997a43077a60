"""Nobody is told to deliver what is not on board, and a re-plan's figures can be compared."""

from hedgeroute import track
from hedgeroute.decide.day.gestures import Dispatch
from hedgeroute.decide.day.outlook import outlook
from hedgeroute.decide.day.rerouting import Rerouter
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.decide.edit.offers import offers
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.board.day import DayBoard
from hedgeroute.projects import changes, days
from hedgeroute.projects.project import Project
from tests.daily.days import morning

ONE, TWO = "van #1", "van #2"
TICKS = Tick("1", 12), Tick("4", 12)


def project_of(result, **fields):
    project = Project(name="Day", problem=result.problem, settings=result.settings, **fields)
    return changes.with_plans(project, result.plans, "")[0]


def is_tied(project):
    return days.tracked(project).today.problem.today.tied


def test_a_projects_goods_are_tied_where_it_has_loading_lists_unless_the_user_says_otherwise():
    assert is_tied(days.begun(project_of(morning()), "p1"))
    assert not is_tied(days.begun(project_of(morning(), notebook={days.TIED: False}), "p1"))
    assert not is_tied(days.begun(project_of(morning(ends_empty=True, paths=("1230", "450"))), "p1"))
    assert not is_tied(project_of(morning(), today=track(morning(), "p1", 5)))


def test_untied_goods_that_change_vehicle_are_warned_of():
    day, said = track(morning(capacity=50), "p1", 13, TICKS), []
    Dispatch(
        day_of(day), BoardGesture(id="", kind="move", stops=["5"], vehicle=ONE), True, None, said.append
    ).done()
    assert said == [
        "Route 1 did not load for stop 5. That works only if goods are not tied to their customer."
    ]
    rerouter = Rerouter(day, broken_down=[TWO])
    found = rerouter.search(None)
    assert rerouter.warning(found.suggested) == said[0] and not rerouter.warning(day.plans[0])
    assert rerouter.comparison(found) == "Driving on costs 70 and leaves out 1 stop."


def test_tied_goods_that_are_still_at_the_depot_get_no_price_on_a_vehicle_that_has_left():
    shown = DayBoard(track(morning(paths=("123", "4")), "p1", 13, TICKS, tied=True))
    assert [own.refusal for own in offers(shown.draft, shown.board.rater, ["5"])] == [
        "Goods not on board"
    ] * 2


def test_a_replan_is_no_news_from_a_driver():
    for now, ticks in ((15, ()), (70, TICKS)):
        day = track(morning(), "p1", now, ticks)
        driven, other = day.plans[0].routes
        turned = day.plans[0].replace(routes=[driven.over(day.problem, "132"), other])
        after = (
            day_of(day).following(day.problem, Pricer(day.problem, day.settings).plan(turned), "New").result
        )
        was, still = (outlook(own, own.plans[0]).no_news for own in (day, after))
        assert was == still and was.startswith("No news from routes 1 and 2")
        ticked = track(after, "p1", now + 1, [Tick("3", now + 1)])
        assert outlook(ticked, ticked.plans[0]).no_news.startswith("No news from route 2")


def test_a_replan_says_why_the_board_has_another_cost():
    rerouter = Rerouter(track(morning(), "p1", 15))
    assert "takes a route with no news to be on time" in rerouter.comparison(rerouter.search(None))
