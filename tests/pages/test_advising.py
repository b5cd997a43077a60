from hedgeroute import Settings
from hedgeroute.cli import main
from hedgeroute.projects import compared
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import navigation
from tests.build import plan_of, problem_of
from tests.decide.test_advice import LINE, ONE, THREE, TWO
from tests.pages.tab import Tab, saved_project

SETTINGS = Settings(min_belief=0.1, iterations=100, workers=1)


def open_tab(monkeypatch, demand="3: 0.9 | 4: 0.1", plans=(ONE, TWO, THREE)):
    return Tab(monkeypatch, saved_project(problem_of(LINE, [demand] * 3, 10), plans, SETTINGS))


def words(tab):
    return " ".join(one.value for one in (*tab.app.markdown, *tab.app.caption)).replace("\\", "")


def test_a_wish_and_a_threshold_reach_every_page_and_the_command_line(monkeypatch, tmp_path, capsys):
    tab = open_tab(monkeypatch).go("solve")
    assert "Suggested: Plan p1" in words(tab)
    assert "Suggested: Plan p2" in words(tab.enter("slider", "How much demands rise", 1.0))
    tab.explore("limit", name="longest", value=30.0)
    assert "Suggested: Plan p2" in words(tab) and tab.project.shortlist == ("p2",)
    assert tab.go("present").widget("selectbox", "Plan to present").value == "p2"
    tab.explore("limit", name="average_cost", value=30.0)
    assert "Suggested: Plan p1" in words(tab)
    (tmp_path / "saved.hedgeroute").write_text(tab.project.to_json(), "utf-8")
    assert main(["shortlist", str(tmp_path / "saved.hedgeroute")]) == 0
    assert "Plan p1 is the most reliable plan found" in capsys.readouterr().err


def test_every_page_opens_on_the_chosen_plan(monkeypatch):
    tab = open_tab(monkeypatch).go("present").enter("selectbox", "Plan to present", "p3")
    assert tab.tell("solve").explorer["headline"].startswith("Three vehicles")
    assert tab.explorer["shown"] == "p3"
    assert tab.press("See it").tell("solve").explorer["shown"] == "p1"
    assert tab.go("compare").widget("multiselect", "Plans to compare").value[0] == "p3"
    assert tab.tell().board["editing"]["plan"] == "p3"


def test_the_plan_that_a_trial_found_can_be_added(monkeypatch):
    tab = open_tab(monkeypatch, "3: 0.5 | 4: 0.5", [plan_of([1, 2, 3])]).go("solve")
    assert "No plan found runs without trouble on 95% of days" in words(tab)
    assert "More cautious routes would" not in words(tab)
    assert "More cautious routes would" in words(tab.go("solve", remedies=True))
    assert "Suggested: Plan p2" in words(tab.press("Add that plan"))


def test_a_suggestion_that_leaves_out_an_order_says_so_in_its_first_line(monkeypatch):
    tab = open_tab(monkeypatch, plans=[plan_of([1, 2])])
    said = words(tab.go("solve"))
    assert "**Suggested: Plan p1.** One vehicle, a cost of 22 a day, leaving out stop 3." in said
    assert "correlation" not in said


def test_likenesses_and_the_shortlist_wait_until_the_plans_are_explored(monkeypatch):
    tab = open_tab(monkeypatch).tell("solve")
    assert "layout" not in tab.explorer and not tab.project.shortlist
    assert [own.label for own in tab.app.button if own.proto.type == "primary"] == ["Choose these routes"]
    assert "layout" in tab.explore("limit", name="vehicles", value=2).explorer and tab.project.shortlist
    assert "Your limits and conditions hold, and leave 2 of 3 plans" in words(tab.unfold(False))


def test_a_tick_is_no_click_and_a_plan_in_view_says_which_limit_it_breaks(monkeypatch):
    tab = open_tab(monkeypatch).explore("select", names=["p3"])
    assert (tab.explorer["ticked"], tab.explorer["warning"]) == ([], "")
    assert tab.explore("tick", names=["p1", "p2"]).explorer["shown"] == "p3"
    assert (
        tab.explore("limit", name="vehicles", value=2).explorer["warning"]
        == "It breaks your limit on Vehicles."
    )
    tab.widget("button", "Compare the ticked plans").click()
    monkeypatch.setattr(navigation.st, "switch_page", lambda _: None)
    assert compared.picks(tab.run().project) == ["p1", "p2"]


def test_what_is_wanted_can_be_said_before_the_first_solve(monkeypatch):
    tab = open_tab(monkeypatch, plans=()).go("solve").enter("slider", "Pay for tidier routes", 3.0)
    assert tab.project.settings.tidy == 3 and "pays up to 3% more for tidier routes" in words(tab)


def test_a_note_stays_with_the_plan_that_it_is_about(monkeypatch):
    problem, loose = problem_of(LINE, [3] * 3, 10), {"report note": "From an earlier release"}
    tab = Tab(monkeypatch, saved_project(problem, (ONE, TWO), notebook=loose)).go("present")

    def note_on(plan_id):
        return tab.enter("selectbox", "Plan to present", plan_id).widget("text_area", "Note").value

    assert note_on("p2") == ""
    tab.enter("text_area", "Note", "Two drivers")
    assert (note_on("p1"), note_on("p2")) == ("From an earlier release", "Two drivers")


def test_the_slider_buys_a_tidier_plan_and_the_page_says_what_it_bought(monkeypatch):
    problem = problem_of([(0, 0), (100, -10), (100, 10), (120, 0), (110, 0)], [1] * 4, 3)
    plans = plan_of([1, 3, 2], [4]), plan_of([1, 2], [4, 3])
    problem = problem.replace(travel={"arcs": [{"origin": "0", "destination": "4", "distance": 100}]})
    tab = Tab(monkeypatch, saved_project(problem, plans, Settings(iterations=100, workers=1))).go("solve")
    assert "Suggested: Plan p1" in words(tab)
    tab.enter("slider", "Pay for tidier routes", 2.0)
    assert "Suggested: Plan p2" in words(tab) and "% more: overlap from 25% to 0%." in words(tab)
    assert tab.project.settings.tidy == 2
    labels = tab.tell("solve").explorer["frame"]["labels"]
    assert labels == [("p2", "Suggested: tidier"), ("p1", "Plan p1: less tidy")]


def test_the_chart_has_the_figures_of_the_headline_unless_objectives_are_traded(monkeypatch):
    tab = open_tab(monkeypatch).tell("solve")
    assert tab.explorer["scatter"][:2] == ["good_days", "average_cost"]
    assert tab.explorer["suggested"] in tab.explorer["frame"]["best"]
    tab.enter("multiselect", "Objectives", ["cost", "vehicles"])
    assert tab.tell("solve").explorer["scatter"][:2] == ["vehicles", "cost"]


def test_choosing_other_routes_says_which_plan_they_replace(monkeypatch):
    monkeypatch.setattr(navigation.st, "switch_page", lambda _: None)
    tab = open_tab(monkeypatch).explore("select", names=["p1"]).press("Choose these routes")
    assert tab.project.chosen == "p1" and not tab.app.toast and tab.widget("button", "Open these routes")
    tab.explore("select", names=["p3"]).press("Choose these routes")
    assert [own.value for own in tab.app.toast] == [markdown("Plan p3 is now chosen, in place of Plan p1.")]


def test_a_hopeless_plan_is_off_the_chart_until_it_is_in_view(monkeypatch):
    tab = open_tab(monkeypatch, demand="3: 0.1 | 4: 0.9").tell("solve")
    assert tab.explorer["frame"]["beyond"] == ["p1"]
    assert tab.explore("select", names=["p1"]).explorer["frame"]["beyond"] == []


def test_solve_says_which_plan_is_chosen(monkeypatch):
    tab = open_tab(monkeypatch)
    assert "Chosen" not in words(tab.go("solve"))
    tab.go("present").enter("selectbox", "Plan to present", "p3").tell("solve")
    assert "Suggested: Plan p1" in words(tab) and "**Chosen: Plan p3.** Three vehicles" in words(tab)
    assert tab.explorer["frame"]["labels"] == [("p1", "Suggested"), ("p3", "Chosen")]


def test_the_best_trade_offs_are_among_the_plans_that_pass(monkeypatch):
    tab = open_tab(monkeypatch).explore("limit", name="good_days", value=0.99)
    assert tab.explorer["frame"]["best"] == ["p2"]


def test_unfolded_a_plans_faults_stand_under_its_map_and_push_nothing_down(monkeypatch):
    tab = open_tab(monkeypatch, plans=[ONE, plan_of([1, 2])]).explore("select", names=["p2"])
    assert "3" in tab.explorer["faults"][0] and not tab.messages
