"""The words by which the columns of a customer table are known, where the table of fields lists no heading."""

from hedgeroute.inputs.customers.week_columns import WEEK_FIELDS
from hedgeroute.inputs.tables.columns import Sign, Vocabulary
from hedgeroute.problem.fields.field import headings_of
from hedgeroute.problem.fields.stops import STOP_FIELDS

AMOUNTS = "amount weight volume [counted]"
NO_AMOUNT = (
    "cost capacity vehicle per record time date id type priority size fill address contact window pair prize"
)
_NO_KEY = "contact house postcode street address vehicle driver plate record pair depot amount [counted]"
_NO_HOURS = "record break shift weekday driver release depot duration cost"
_NO_STAY = "record travel max from to open close window break [distance]"
# A weight for each visit is a load. One for each pallet or piece is not.
_EACH_VISIT = " ".join(
    f"{amount}+per+{visit}"
    for amount in AMOUNTS.split()
    for visit in ("place", "order", "delivery", "pickup")
)
_BOUND = f"{NO_AMOUNT} pickup"

_SIGNS = (
    Sign("lat", "lat", "degrees", "depot vehicle"),
    Sign("lon", "lon", "degrees", "depot vehicle"),
    Sign("position", "position lat+lon", "position", "depot"),
    Sign("x", "x+position", "number", "depot vehicle lat lon y"),
    Sign("y", "y+position", "number", "depot vehicle lat lon x"),
    Sign("release", "release", "time", "record id"),
    Sign("opens", "open from", "clock", _NO_HOURS),
    Sign("closes", "close to", "clock", _NO_HOURS),
    Sign("opens", "open+time open+window from+window from+time =open", "time", _NO_HOURS),
    Sign("closes", "close+time close+window to+window to+time =close", "time", _NO_HOURS),
    # In `Open until` and `Geöffnet bis` the last word decides.
    Sign("closes", "open+to open+to+time open+to+window close+to", "time", f"{_NO_HOURS} from"),
    Sign("opens", "open+from", "time", f"{_NO_HOURS} to"),
    Sign("window", "window open time delivery [time] from+to", "window", _NO_HOURS),
    Sign(
        "service",
        "=service service+time service+duration service+[time]",
        "duration",
        "id number type cost record date day from to fill frequency max weight",
    ),
    Sign("service", "=duration duration+place duration+delivery duration+pickup", "duration", _NO_STAY),
    Sign("service", "time+place [time]+place =[time]", "amount", _NO_STAY),
    Sign("demand_min", "min+amount min+weight min+volume", "amount", _BOUND),
    Sign("demand_max", "max+amount max+weight max+volume", "amount", _BOUND),
    Sign("pickup", "=pickup pickup+amount pickup+weight pickup+volume pickup+[counted]", "amount", NO_AMOUNT),
    Sign("demand", f"{AMOUNTS} =delivery =count", "amount", f"{NO_AMOUNT} pickup min max"),
    Sign("demand", _EACH_VISIT, "amount", f"{NO_AMOUNT.replace(' per ', ' ')} min max"),
    Sign("prize", "prize penalty+unserved penalty+place cost+unserved", "money", "time close per window"),
    Sign("priority", "priority", "priority", "id record"),
    Sign("optional", "optional", "flag"),
    Sign("skills", "skill requirement", "text", "time"),
    Sign("vehicle_types", "allowed+vehicle", "text", "max size"),
    Sign("driver", "=driver =driver+name", "text", "contact"),
    Sign("date", "date day", "day", "record from to open close release"),
    Sign("type", "type", "text", "vehicle address"),
    Sign(
        "id",
        "=id =number =order id+customer id+place id+order number+customer number+place number+order",
        "key",
        _NO_KEY,
    ),
    Sign("name", "=name name+customer name+place =customer", "text", _NO_KEY),
    Sign("address", "address", "text", "contact record id"),
    Sign("street", "street", "text", "house"),
    Sign("house_number", "house house+number", "any"),
    Sign("postcode", "postcode", "any"),
    Sign("town", "town", "text", "id"),
)
ADDRESS_FIELDS = ("address", "street", "house_number", "postcode", "town")

CUSTOMERS = Vocabulary(
    headings_of(STOP_FIELDS),
    sole=("lat", "lon", "x", "y"),
    signs=_SIGNS,
    apart=WEEK_FIELDS,
    checked={"pickup": "amount", "release": "time", "prize": "money", "date": "day", "deliver_to": "label"},
    more_fields=r"(opens|closes|window)[2-9]|(load|pickup|skill):.+|(demand|pickup)\+\d+|to:id"
    "|from:(id|name|lat|lon|x|y|position|address|street|house_number|postcode|town|opens|closes|window|service)",
)
