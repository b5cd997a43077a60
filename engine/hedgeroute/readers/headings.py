"""The headings that people give to the columns of a customer table."""

from hedgeroute.readers.columns import Vocabulary

ID_HEADINGS = (
    "customerid stopid siteid clientid locationid nodeid custid binid serial serialnumber customerno custno "
    "customernumber kundennummer kundennr identifier code ref reference no nr number node orderid"
)
DEMAND_HEADINGS = (
    "qty quantity neededamount amount load weight volume demands ordersize units pallets parcels boxes crates kg "
    "typicaldemand expecteddemand demandtypical demandmode demandpeak demandlikely menge bedarf gewicht quantite "
    "demande poids demanda cantidad peso quantita quantidade"
)


def _demand_bound(*words: str) -> str:
    """Such as minqty and weightmax."""
    demands = ["demand", *DEMAND_HEADINGS.split()]
    return " ".join([*(f"{demand}{word} {word}{demand}" for demand in demands for word in words), *words[:2]])


CUSTOMERS = Vocabulary(
    {
        "id": ID_HEADINGS,
        "name": "customer client site stop company label title description kunde nom nombre nome naam",
        "type": "kind role nodetype typ tipo isdepot depot",
        "lat": "latitude breitengrad breite latitud latitudine",
        "lon": "longitude lng long langengrad laengengrad lange longitud longitudine",
        "position": "coordinates coords latlon latlng latlong latitudelongitude gps wkt geometry",
        "x": "xcoord xcoordinate coordx posx xpos easting",
        "y": "ycoord ycoordinate coordy posy ypos northing",
        "demand": DEMAND_HEADINGS,
        "demand_min": _demand_bound("min", "least", "minimum", "low"),
        "demand_max": _demand_bound("max", "most", "maximum", "high"),
        "opens": "open openfrom opensat opening openingtime opentime windowstart timewindowstart twstart twopen "
        "twearly twfrom timefrom readytime ready earliest earliesttime earliestarrival notbefore starttime start "
        "from von ouverture apertura",
        "closes": "close opento openuntil closesat closing closingtime closetime windowend timewindowend twend "
        "twclose twlate twto timeto duedate duetime due latest latesttime latestarrival deadline notafter endtime "
        "end until to bis fermeture cierre",
        "window": "timewindow openinghours hours timeslot slot zeitfenster",
        "service": "servicetime serviceduration stoptime dwell dwelltime unloadtime unloadingtime handlingtime "
        "timeonsite duration servicezeit",
        "priority": "prio prioritat priorite prioridad",
        "optional": "isoptional",
        "vehicle_types": "vehicletype allowedvehicles allowedvehicletypes allowedtypes onlyvehicles",
    },
    sole=("lat", "lon", "x", "y", "demand"),
)

FIELD_LABELS = {
    "id": "Id",
    "name": "Name",
    "type": "Depot marker",
    "lat": "Latitude",
    "lon": "Longitude",
    "position": "Lat and lon in one",
    "x": "x",
    "y": "y",
    "demand": "Demand",
    "demand_min": "Least demand",
    "demand_max": "Most demand",
    "opens": "Opens",
    "closes": "Closes",
    "window": "Whole window",
    "service": "Service time",
    "priority": "Priority",
    "optional": "Optional",
    "vehicle_types": "Only these vehicles",
}
