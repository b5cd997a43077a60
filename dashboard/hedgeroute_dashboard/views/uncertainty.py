"""Say what is known about demands and times."""

from hedgeroute_dashboard import history_panel, widgets
from hedgeroute_dashboard.uncertainty import customers, days, travel

_TABS = {
    "Demands": lambda: customers.show("demand"),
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
