"""Every model, by the name that the settings use."""

from hedgeroute.models.belief import BeliefLoads
from hedgeroute.models.credibility import CredibleLoads
from hedgeroute.models.loads import LoadModel
from hedgeroute.models.on_time import OnTimeRoute
from hedgeroute.models.recourse import RecourseLoads
from hedgeroute.models.skip import SkippingRoute
from hedgeroute.models.soft import WaitingRoute
from hedgeroute.models.times import TimedRoute

DEMAND_MODELS: dict[str, type[LoadModel]] = {
    "typical": LoadModel,
    "credibility": CredibleLoads,
    "belief": BeliefLoads,
    "recourse": RecourseLoads,
}
TIME_MODELS: dict[str, type[TimedRoute]] = {
    "typical": TimedRoute,
    "skip": SkippingRoute,
    "soft": WaitingRoute,
    "on-time": OnTimeRoute,
}
