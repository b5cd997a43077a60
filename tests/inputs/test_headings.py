"""Columns are known by their words and their cells, and none is passed over in silence."""

import pytest

from tests.inputs.files import notices, read, refusal, remedy

BODY = "B2,Yard,52.0,5.0,7,07:00,18:00,\nA1,Mill,52.1,5.1,40,08:00,12:30,15\n"
HEADERS = {
    "english": "Stop ref,Site name,drop_latitude,drop_longitude,"
    "Gross weight in kg,Deliver after,Deliver by,Mins on site",
    "german": "Kundennr.,Kundenname,Geo-Breitengrad,Geo-Längengrad,"
    "Sendungsgewicht (kg),Lieferzeit von,Lieferzeit bis,Entladezeit",
    "french": "Code client,Nom du client,Latitude GPS,Longitude GPS,"
    "Poids brut (kg),Heure de début,Heure de fin,Temps de service",
    "spanish": "Código de cliente,Nombre del cliente,Latitud,Longitud,"
    "Peso total kg,Hora desde,Hora hasta,Tiempo de servicio",
    "portuguese": "Código,Nome do cliente,Latitude,Longitude,"
    "Peso bruto (kg),Início da janela,Fim da janela,Tempo de atendimento",
    "italian": "Codice cliente,Ragione sociale,Latitudine,Longitudine,"
    "Peso lordo kg,Dalle,Alle,Tempo di scarico",
    "dutch": "Klantnummer,Klantnaam,Breedtegraad,Lengtegraad,"
    "Totaalgewicht (kg),Tijdvenster van,Tijdvenster tot,Lostijd",
    "indonesian": "Kode Pelanggan,Nama Toko,Lintang,Bujur,"
    "Berat (kg),Jam Buka,Jam Tutup,Waktu Layanan (menit)",
    "chinese": "客户编号,客户名称,纬度,经度,货物重量（千克）,最早到达时间,最晚到达时间,服务时长(分钟)",
}
PLACES = "id,type,lat,lon,demand,{}\nD,depot,52,5,,{}\na,,52.1,5,1,{}\nb,,52.2,5,2,{}\n"


def with_columns(headings, a, b=None, depot=None):
    blank = "," * headings.count(",")
    return PLACES.format(headings, depot or blank, a, b or a)


@pytest.mark.parametrize("language", HEADERS)
def test_nine_languages(language):
    problem = read(f"Monday's round\n{HEADERS[language]}\n{BODY}", depot="52,5")
    stop = problem.stop("A1")
    assert (stop.name, stop.y, stop.x, stop.opens, stop.closes) == ("Mill", 52.1, 5.1, 480, 750)
    assert (stop.demand.typical, stop.service.typical, stop.attributes) == (40, 15, {})
    assert not problem.not_planned


def test_chinese_headings_settle_their_code_page():
    text = "编号,纬度,经度,重量\n1,31.2,121.4,5"
    assert read(text.encode("gbk"), depot="31,121").typical_demands == (5,)


@pytest.mark.parametrize("word", ["Almacén", "entrepôt", "Magazijn", "gudang", "仓库"])
def test_a_depot_in_any_language(word):
    problem = read(f"id,Rodzaj,lat,lon,demand\nD,{word},52,5,\na,sklep,52.1,5,3\nb,sklep,52.2,5,3")
    assert [depot.id for depot in problem.depots] == ["D"]


@pytest.mark.parametrize(
    "headings", ["Od,Do", "Geöffnet ab,Geöffnet bis", "tw1_start,tw1_end", "Open from,Open until"]
)
def test_windows_by_heading_or_by_cells(headings):
    stop = read(with_columns(headings, "08:00,09:30")).stop("a")
    assert (stop.opens, stop.closes) == (480, 570)


def test_a_guess_by_cells_is_said_and_can_be_undone():
    text = with_columns("Koniec,Start okna", "09:30,08:00").replace("Start okna", "Poczatek")
    assert read(text).stop("a").opens == 480
    undone = read(text, **remedy(text, "It is no window"))
    assert (undone.stop("a").closes, undone.not_planned) == (None, ())


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("opens,closes,opens2,closes2", "08:00,12:00,14:00,17:00", ((480, 720), (840, 1020))),
        ("opens,closes,opens2,closes2", ",,14:00,17:00", ((840, 1020),)),
        ("window", '"08:00-12:00, 14:00-17:00"', ((480, 720), (840, 1020))),
        ("Öffnungszeiten", "8:00-9:00 / 10:00-11:00; 12:00 bis 13:00", ((480, 540), (600, 660), (720, 780))),
        ("Window 1,Window 2", "08:00-12:00,14:00-17:00", ((480, 720), (840, 1020))),
        ("AM from,AM to,PM from,PM to", "08:00,12:00,14:00,17:00", ((480, 720), (840, 1020))),
        ("Horario", "de 8:00 a 12:00 y 14:00 a 17:00", ((480, 720), (840, 1020))),
    ],
)
def test_further_windows(headings, cells, expected):
    assert read(with_columns(headings, cells)).stop("a").windows == expected


def test_the_columns_of_a_working_day():
    text = (
        "id,type,lat,lon,demand,load:cold (l),pickup,pickup:cold,skills,release,prize,service,opens\n"
        "D,depot,52,5,,,,,,,,45,\nT,reload,52.3,5,,,,,,,,20,09:00\n"
        "a,,52.1,5,4,2..3,9,1,crane | ADR,10:30,80,5,\nb,,52.2,5,,,6,,,,,,"
    )
    problem = read(text, trips="any")
    a, b = problem.stops
    assert (str(a.loads["cold"]), str(a.pickup), str(a.pickups["cold"])) == ("2..3", "9", "1")
    assert (a.skills, a.release, a.prize, b.demand.typical) == (("crane", "ADR"), 630, 80, 0)
    assert (problem.depots[0].service.typical, problem.reloads[0].opens) == (45, 540)
    assert (problem.measure_units, problem.fleet[0].trips) == ({"cold": "l"}, "any")


def test_the_same_under_ordinary_headings():
    headings = "Retouren,Required skills,Goods ready,Drop penalty (€)"
    stop = read(with_columns(headings, "3,crane,09:15,€80")).stop("a")
    assert (stop.pickup.typical, stop.skills, stop.release, stop.prize) == (3, ("crane",), 555, 80)


def test_a_tip_counts_once_vehicles_may_reload():
    text = "id,type,x,y,demand\nD,depot,0,0,\nT,landfill,5,5,\na,,1,1,3"
    assert not read(text).reloads
    assert [place.id for place in read(text, **remedy(text, "Allow several trips")).reloads] == ["T"]


@pytest.mark.parametrize(
    ("headings", "cells", "what"),
    [
        ("Appointment", "10:30", "times of day"),
        ("Mon open,Mon close", "08:00,12:00", "times of day"),
        ("Lunch from,Lunch to", "12:00,13:00", "times of day"),
        ("Closed on", "Mon Wed", "days of the week"),
        ("Weight", "heavy", "a weight or a volume"),
        ("Tail lift", "yes", "skills"),
        ("Special requirements", "ring twice", "skills"),
        ("pickup", "yes", "pickups"),
        ("Penalty", "50", "a cost of leaving a stop out"),
        ("pickup_lat,pickup_lon", "52.3,5.1", "a second position"),
        ("Max vehicle height", "3.2", "a limit on vehicles"),
    ],
)
def test_an_unused_column_that_looks_like_a_rule_is_a_finding(headings, cells, what):
    text = with_columns(headings, cells)
    (finding,) = read(text).not_planned
    assert what in finding and headings.split(",")[0] in finding
    assert not read(text, **remedy(text, "It is no rule")).not_planned


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Phone number", "0116496000"),
        ("Invoice amount", "120.50"),
        ("created_at", "2025-03-01 10:15:00"),
        ("Contract end", "2027"),
        ("Service level", "gold"),
        ("Customer since", "2019"),
        ("Order value (EUR)", "99"),
        ("Notes", "call first"),
        ("Altitude (m)", "12"),
        ("Length (m)", "12"),
    ],
)
def test_a_plain_attribute_is_named_and_changes_nothing(heading, cell):
    text = with_columns(heading, cell)
    problem = read(text)
    assert list(problem.stop("a").attributes) == [heading] and not problem.not_planned
    assert f"Kept as attributes: {heading}." in notices(text)


def test_a_likely_demand_with_gaps_refuses_nothing_and_an_unknown_one_is_offered():
    text = "id,x,y,Gross weight\ndepot,0,0,\na,1,1,5\nb,2,2,"
    assert read(text).typical_demands == (5, 0) and "empty in row 4" in read(text).not_planned[0]
    text = text.replace("Gross weight", "Ilość") + "6"
    assert read(text, **remedy(text, "Read 'Ilość' as demand", capacity=9)).typical_demands == (5, 6)


def test_a_file_with_no_header():
    text = "7\t5.00\t52.10\t4\n8\t5.00\t52.11\t5\n"
    stops = read(text, depot="52,5").stops
    assert [(s.id, s.y, s.x, s.demand.typical) for s in stops] == [("7", 52.1, 5, 4), ("8", 52.11, 5, 5)]
    named = read("3,10,20,4\n4,30,40,5", depot="0,0", columns=["x=2", "y=3", "demand=4"])
    assert [(s.id, s.x, s.demand.typical) for s in named.stops] == [("3", 10, 4), ("4", 30, 5)]
    assert "numbered from 1 to 4" in refusal("3,10,20,4\n4,30,40,5", depot="0,0")
    assert read(text, depot="centre").not_planned


@pytest.mark.parametrize(
    ("window", "service"),
    [("1741006800,1741010400", "600"), ("1741006800000,1741010400000", "10"), ("46800,50400", "600")],
)
def test_unix_times_and_seconds(window, service):
    stop = read(with_columns("from,to,service", f"{window},{service}")).stop("a")
    assert (stop.opens, stop.closes, stop.service.typical) == (780, 840, 10)


def test_a_huge_closing_time_is_no_sign_of_seconds():
    assert read(with_columns("opens,closes", "0,100000", "480,100000")).stop("b").opens == 480


def test_a_unit_can_be_stated():
    text = with_columns("opens,closes,service", "8,17,90")
    stop = read(text, units={"window": "h", "service": "s"}).stop("a")
    assert (stop.opens, stop.closes, stop.service.typical) == (480, 1020, 1.5)
    assert "no unit" in refusal(text, units=["window=furlong"]) and "no unit" in refusal(
        text, units=["wndow=h"]
    )


def test_degrees_under_x_and_y():
    text = "id,X,Y,closes\ndepot,5,52,\na,5.1,52.3,08:30"
    assert (read(text).geographic, read(text).stop("a").y) == (True, 52.3)
    bare = "id,X,Y\ndepot,5,52\na,5.1,52.3"
    assert "look like degrees" in read(bare).not_planned[0]
    assert read(bare, **remedy(bare, "They are degrees")).geographic
    assert not read("id,x,y\ndepot,0,0\na,0.5,0.7").not_planned


@pytest.mark.parametrize(
    "dates",
    [
        ("2025-03-03", "2025-03-04"),
        ("03.03.2025", "04.03.2025"),
        ("3/3/2025", "3/4/2025"),
        ("3 März 2025", "Di, 4 März 2025"),
        ("2025年3月3日", "2025年3月4日"),
        ("20250303", "20250304"),
    ],
)
def test_several_dates(dates):
    text = with_columns("Lieferdatum", *(f'"{date}"' for date in dates))
    assert "2 dates (2025-03-03, 2025-03-04)" in read(text).not_planned[0]
    one = read(text, **remedy(text, "Only 2025-03-04"))
    assert (list(one.index_of), one.not_planned) == (["b"], ())
    assert "Its dates are 2025-03-03" in refusal(text, date="2025-03-09")


def test_dates_inside_windows_and_a_customer_on_each():
    first, second = "2025-03-03 08:00,2025-03-03 12:00", "2025-03-04 09:00,2025-03-04 11:00"
    text = with_columns("opens,closes", first, second, depot=first).replace("\nb,", "\na,")
    problem = read(text, date="2025-03-04")
    assert [(place.opens, place.closes) for place in problem.places] == [(480, 720), (540, 660)]


def test_priorities():
    text = with_columns("priority", "1", "3")
    assert "largest number wins" in notices(text)
    assert [stop.priority for stop in read(text, **remedy(text, "Serve 1 first")).stops] == [3, 1]
    low, high = read(with_columns("priority", "0", "100")).stops
    assert 0 < low.priority < high.priority


def test_pickup_rows_are_pairs_or_returns():
    text = "id,type,x,y,demand,order\nD,depot,0,0,,\np,pickup,1,1,6,17\nd,delivery,2,2,5,{}"
    assert "share their 'order' but not an amount" in read(text.format(17)).not_planned[0]
    apart = read(text.format(18))
    assert (apart.stop("p").pickup.typical, apart.typical_demands, apart.not_planned) == (6, (0, 5), ())
