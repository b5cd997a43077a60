"""Say what is known about demands and times."""

from hedgeroute.util.text import counted
from hedgeroute_dashboard import history_panel, session, widgets
from hedgeroute_dashboard.uncertainty import customers, days, travel


def _demands() -> None:
    if filled := sum(stop.fills is not None for stop in session.problem().stops):
        text = (
            f"For {counted(filled, 'customer')}, the column Fills of the table takes the place of the demand."
        )
        widgets.pointer(text, "customers", "Go to Customers")
    customers.show("demand")


_TABS = {
    "Demands": _demands,
    "Kinds of day": days.show,
    "Service times": lambda: customers.show("service"),
    "Travel times": travel.show,
    "Learn from records": history_panel.show,
}


def show() -> None:
    widgets.heading(
        "Uncertainty",
        "Say how demands and times vary. Skip this if your file has said it, or if nothing varies.",
        "solve",
    )
    widgets.tabs(_TABS, "uncertainty-tab")
