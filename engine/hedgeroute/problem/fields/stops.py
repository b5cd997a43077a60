"""A row for each field of a stop, and for each other column of a customer table. Depots have some of them."""

from hedgeroute.problem.fields.field import Field

ID_HEADINGS = (
    "customerid stopid siteid clientid locationid nodeid custid binid serial serialnumber customerno custno "
    "customernumber kundennummer kundennr identifier code ref reference no nr number node orderid"
)
DEMAND_HEADINGS = (
    "qty quantity neededamount amount load weight volume demands ordersize units pallets parcels boxes crates kg "
    "typicaldemand expecteddemand demandtypical demandmode demandpeak demandlikely menge bedarf gewicht quantite "
    "demande poids demanda cantidad peso quantita quantidade"
)
DRIVER_HEADINGS = "drivername fahrer chauffeur conducteur conductor autista motorista bestuurder sopir"
ZONE_HEADINGS = (
    "zones area areas territory territories round deliveryzone deliveryarea servicearea gebiet liefergebiet rayon "
    "secteur territoire zona territorio gebied wijk wilayah"
)


def _demand_bound(*words: str) -> str:
    """Such as minqty and weightmax."""
    demands = ["demand", *DEMAND_HEADINGS.split()]
    return " ".join([*(f"{demand}{word} {word}{demand}" for demand in demands for word in words), *words[:2]])


STOP_FIELDS = {
    "id": Field("Id", "text", headings=ID_HEADINGS, group="names"),
    "name": Field("Name", "text", group="names",
        headings="customer client site stop company label title description kunde nom nombre nome naam"),
    "type": Field("Type", "text", help="customer, depot, or reload for a tip or a refill point.",
        headings="kind role nodetype typ tipo isdepot depot"),
    "lat": Field("Latitude", "degrees", headings="latitude breitengrad breite latitud latitudine"),
    "lon": Field("Longitude", "degrees",
        headings="longitude lng long langengrad laengengrad lange longitud longitudine"),
    "position": Field("Lat and lon in one", "text",
        headings="coordinates coords latlon latlng latlong latitudelongitude gps wkt geometry"),
    "x": Field("x", "coordinate", headings="xcoord xcoordinate coordx posx xpos easting", group="positions"),
    "y": Field("y", "coordinate", headings="ycoord ycoordinate coordy posy ypos northing", group="positions"),
    "demand": Field("Demand", "quantity", "load", headings=DEMAND_HEADINGS, group="demands",
        help="A number, or a range such as 10..15. The Uncertainty page has forms for the rest."),
    "demand_min": Field("Least demand", "number", "load", headings=_demand_bound("min", "least", "minimum", "low")),
    "demand_max": Field("Most demand", "number", "load", headings=_demand_bound("max", "most", "maximum", "high")),
    "loads": Field("Load", "by measure", column="load", group="demands"),
    "load:weight": Field("Weight too", "quantity"),
    "load:volume": Field("Volume too", "quantity", example="1.5",
        help="A further measure of load. The fleet's capacity:volume limits it."),
    "load:pallets": Field("Pallets too", "quantity"),
    "pickup": Field("Pickup", "quantity", "load", example="4", group="demands",
        help="Collected here and carried on. The demand is then what is delivered."),
    "pickups": Field("Pickup", "by measure", column="pickup", group="demands"),
    "deliver_to": Field("Deliver to", "place", group="pairs", assumption="Collected for another stop", example="002",
        help="The id of a stop. This stop's demand is collected here and taken there, on the same vehicle.",
        headings="deliverat taketo dropat dropoffat deliverystop lieferungan lieferan livrera entregara"),
    "pair": Field("Order number of a pair", "text"),
    "from:lat": Field("Collected at: latitude", "degrees"),
    "from:lon": Field("Collected at: longitude", "degrees"),
    "from:address": Field("Collected at: address", "text"),
    "from:opens": Field("Collected from", "clock"),
    "from:closes": Field("Collected by", "clock"),
    "opens": Field("Opens", "clock", help="Leave it empty for no limit.", group="opening hours",
        headings="open openfrom opensat opening openingtime opentime windowstart timewindowstart twstart twopen "
        "twearly twfrom timefrom readytime ready earliest earliesttime earliestarrival notbefore starttime start "
        "from von ouverture apertura"),
    "closes": Field("Closes", "clock",
        help="9:00 to 5:00 means 17:00, and 22:00 to 6:00 the next morning.", group="opening hours",
        headings="close opento openuntil closesat closing closingtime closetime windowend timewindowend twend "
        "twclose twlate twto timeto duedate duetime due latest latesttime latestarrival deadline notafter endtime "
        "end until to bis fermeture cierre"),
    "window": Field("Whole window", "text", headings="timewindow openinghours hours timeslot slot zeitfenster"),
    "more_windows": Field("Also open", "windows", group="opening hours",
        help="Further windows, parted by |, such as 14:00 to 16:00."),
    "opens2": Field("Opens again", "clock", help="The start of a second window.", example="14:00"),
    "closes2": Field("Closes again", "clock", help="The end of a second window.", example="16:00"),
    "service": Field("Service time", "quantity", "minutes", group="service times",
        help="Minutes spent there. At a depot, the loading before each trip.",
        headings="servicetime serviceduration stoptime dwell dwelltime unloadtime unloadingtime handlingtime "
        "timeonsite duration servicezeit"),
    "priority": Field("Priority", "priority", headings="prio prioritat priorite prioridad", group="priorities",
        help="A number makes the stop optional; higher ones are served first. Empty means required.",
        assumption="Optional, and served where they fit"),
    "optional": Field("Optional", "flag", headings="isoptional"),
    "prize": Field("Cost if left out", "number", help="Makes the stop optional: leaving it out costs this much.",
        example="25", assumption="Optional, at the cost of a prize", group="priorities"),
    "release": Field("Ready from", "clock", help="The trip that serves it leaves no earlier.",
        example="09:30", assumption="Waiting for goods to be ready", carries_over=False),
    "skills": Field("Skills needed", "names", help="Parted by |. Only a vehicle that has them all may serve it.",
        example="crane|cold", assumption="Served only by a vehicle with the right skills"),
    "vehicle_types": Field("Only these vehicles", "names", help="Names from the fleet, parted by |. Empty means any.",
        headings="vehicletype allowedvehicles allowedvehicletypes allowedtypes onlyvehicles"),
    "driver": Field("Usual driver", "text", help="A driver or a vehicle of the fleet. A wish, not a rule.",
        headings=f"usualdriver regulardriver preferreddriver stammfahrer {DRIVER_HEADINGS}",
        example="Anna", assumption="With a usual driver"),
    "zone": Field("Zone", "text", help="Without a usual driver, any vehicle that has this zone is its usual one.",
        headings=ZONE_HEADINGS, example="North", assumption="In a zone"),
    "sequence": Field("First or last", "sequence", help="first or last on its route. Empty means anywhere.",
        headings="positioninroute routeposition positiononroute firstorlast firstlast orderinroute seq reihenfolge",
        example="first", assumption="First or last on their route"),
    "visits": Field("Visits a week", "visits", group="days of the week",
        help="A number, daily or fortnightly, spread as evenly as the days allow. With a container, the least."),
    "days": Field("Allowed days", "days", group="days of the week",
        help="Such as Mon | Thu, or Mon-Fri. Empty means any."),
    "fills": Field("Fills a day", "quantity", "load", group="fills",
        help="What gathers, or is used up, in a day. In a week's plan it takes the place of the demand."),
    "container": Field("Container", "number", "load", group="fills",
        help="How much there is room for. It is visited often enough to last."),
    "overdue": Field("Overdue", "internal", assumption="Missed on an earlier day, and ahead of others",
        carries_over=False),
    "date": Field("Date", "text"),
    "address": Field("Address", "text"),
    "street": Field("Street", "text"),
    "house_number": Field("House number", "text"),
    "postcode": Field("Postcode", "text"),
    "town": Field("Town", "text"),
    "attributes": Field("Attributes", "internal", group="names"),
}  # fmt: skip
