"""Uses the board with a real mouse."""

from playwright.sync_api import expect

_WHERE = """id => {
  const { component } = [...hedgeroute.components.values()].find((own) => own.component.node.isConnected);
  const { x, y } = component.map.whereIs(id);
  return [x, y];
}"""


class Hands:
    def __init__(self, app, ready=":is(.chip, .mark)"):
        self.app, self.page = app, app.page
        expect(self.page.locator(f".board {ready}").first).to_be_visible()

    def lane(self, number):
        return self.page.get_by_label(f"Route {number}", exact=True)

    def chip(self, stop):
        return self.page.locator(f".board button[data-place='{stop}']")

    def dot(self, place):
        return self.page.evaluate(_WHERE, place)

    def at(self, locator, across=0.5):
        box = locator.bounding_box()
        return box["x"] + across * box["width"], box["y"] + box["height"] / 2

    def heading(self, number):
        return self.at(self.lane(number).locator(".name"))

    def carry(self, start, *points):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        for point in points:
            self.page.mouse.move(*point, steps=2)

    def drag(self, start, *points):
        self.carry(start, *points)
        self.page.mouse.up()

    def menu(self, number, item):
        self.lane(number).get_by_role("button", name=f"Change route {number}").click()
        self.page.locator(".board .menu").get_by_role("button", name=item).click()

    def routes(self):
        """Once every gesture has its answer: the chosen plan's stops as saved, by vehicle."""
        expect(self.page.locator(".board[data-unsaved]")).to_have_count(0)
        project = self.app.project
        return {route.vehicle: " ".join(route.stops) for route in project.plan_by_id[project.chosen].routes}
