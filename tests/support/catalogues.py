"""Made-up catalogues that are sound, and the damage that real ones come with.

Sizes follow the dimension series of ISO 15 and ISO 104. Ratings follow the forms of ISO 281 and
ISO 76 on a guessed inner geometry, so nothing here depends on the reader's own bands.
"""

import csv
import math
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple


def numbers(text):
    return [int(word) for word in text.split()]


BORES = numbers("10 12 15 17 20 25 30 35 40 45 50 55 60 65 70 75 80 85 90 100 110 120 130 140")
LIGHT = numbers("30 32 35 40 47 52 62 72 80 85 90 100 110 120 125 130 140 150 160 180 200 215")
LIGHT += [230, 250]
MEDIUM = numbers("35 37 42 47 52 62 72 80 90 100 110 120 130 140 150 160 170 180 190 215 240 260")
MEDIUM += [280, 300]
THIN = numbers("22 24 28 30 37 42 47 55 62 68 72 80 85 90 100 105 110 120 125 140 150 165 180 190")
FLAT = numbers("26 28 32 35 40 47 52 62 68 73 78 90 95 100 105 110 115 125 135 150 160 170 190 200")
SERIES = {
    "02": (LIGHT, "9 10 11 12 14 15 16 17 18 19 20 21 22 23 24 25 26 28 30 34 38 40 40 42"),
    "22": (LIGHT, "14 14 14 16 18 18 20 23 23 23 23 25 28 31 31 31 33 36 40 46 53 58 64 68"),
    "03": (MEDIUM, "11 12 13 14 15 17 19 21 23 25 27 29 31 33 35 37 39 41 43 47 50 55 58 62"),
    "23": (MEDIUM, "17 17 17 19 21 24 27 31 33 36 40 43 46 48 51 55 58 60 64 73 80 86 93 102"),
    "49": (THIN, "13 13 13 13 17 17 17 20 22 22 22 25 25 25 30 30 30 35 35 40 40 45 50 50"),
    "12": (FLAT, "11 11 12 12 14 15 16 18 19 20 22 25 26 27 27 27 28 31 35 38 38 39 45 46"),
}


class Design(NamedTuple):
    names: dict  # the designation in each dimension series
    diameter: float  # of an element, over D - d; over the height in a thrust bearing
    length: float  # of a roller, over the width; over D - d in a thrust bearing; 0 for a ball
    fill: float  # the share of the pitch circle that the elements take
    dynamic: float  # bm fc, with the contact angle's share
    static: float  # f0, likewise
    fatigue: float  # C0 / Pu
    rows: int = 1
    smallest: int = 10


DESIGNS = {
    "deep-groove-ball": Design({"02": "62{}", "03": "63{}"}, 0.3, 0, 0.58, 77, 13.5, 23.5),
    "angular-contact-ball": Design({"02": "72{} B", "03": "73{} B"}, 0.3, 0, 0.83, 64, 11.5, 23.5),
    "self-aligning-ball": Design({"02": "12{}", "03": "13{}"}, 0.24, 0, 0.8, 45, 3.4, 19.5, 2),
    "four-point-ball": Design({"02": "QJ 2{}", "03": "QJ 3{}"}, 0.32, 0, 0.85, 92, 22, 23.5, 1, 15),
    "separable-ball": Design({"02": "BO 2{}", "03": "BO 3{}"}, 0.27, 0, 0.6, 52, 4, 20),
    "thrust-ball": Design({"12": "512{}"}, 0.52, 0, 0.88, 114, 60, 27),
    "cylindrical-roller": Design(
        {"02": "NU 2{}", "03": "NJ 3{}", "22": "NU 22{} E"}, 0.27, 0.62, 0.8, 97, 35, 8.2, 1, 15
    ),
    "needle-roller": Design({"49": "NA 49{}"}, 0.15, 0.62, 0.65, 82, 40, 8.2),
    "tapered-roller": Design(
        {"02": "302{}", "03": "303{}", "22": "322{}"}, 0.23, 0.66, 0.86, 98, 37, 9, 1, 15
    ),
    "spherical-roller": Design(
        {"22": "222{} E", "23": "223{} CC"}, 0.24, 0.36, 0.85, 105, 36, 9.5, 2, 25
    ),
    "thrust-roller": Design({"12": "812{} TN"}, 0.43, 0.33, 0.75, 190, 215, 10, 1, 30),
}
# The factors Y and Y1, times the tangent of the contact angle.
FACTORS = {
    "tapered-roller": {"y_factor": 0.4},
    "spherical-roller": {"y_factor": 0.67, "y1_factor": 0.45},
    "self-aligning-ball": {"y_factor": 0.65, "y1_factor": 0.42},
}
SIZES = ("bore", "outside_diameter", "width")
LOADS = ("rating", "static_rating", "fatigue_limit")
UNKNOWN = ("Alpha", "Kappa", "Quux", "Zorb", "Plim", "Vex", "Tarn", "Wug", "Fep", "Blick")


def figures(value, count=3):
    return float(f"{value:.{count}g}")


def ratings(kind, bore, outside, width):
    """C, C0 and Pu in kN."""
    design = DESIGNS[kind]
    across, along = (width, outside - bore) if "thrust" in kind else (outside - bore, width)
    diameter, length, pitch = design.diameter * across, design.length * along, (bore + outside) / 2
    count = design.fill * math.pi * pitch / diameter
    if length:
        dynamic = (design.rows * length) ** (7 / 9) * count**0.75 * diameter ** (29 / 27)
    else:
        size = min(diameter**1.8, 3.647 * diameter**1.4)
        dynamic = design.rows**0.7 * count ** (2 / 3) * size
    static = design.static * design.rows * count * diameter * (length or diameter) / 1000
    large = min(1, 100 / pitch) ** (0.3 if length else 0.5)
    return design.dynamic * dynamic / 1000, static, static / design.fatigue * large


def sound_rows(kind, random):
    """From 4 to 30 bearings as records, in mm and kN."""
    design = DESIGNS[kind]
    series = random.sample(list(design.names), random.randint(1, len(design.names)))
    places = [(i, s) for i, bore in enumerate(BORES) if bore >= design.smallest for s in series]
    count = random.randint(4, min(30, len(places)))
    start = random.randint(0, len(places) - count)
    in_house, maker = random.random() < 0.25, random.uniform(0.85, 1.15)
    rows = []
    for number, (index, name) in enumerate(places[start : start + count]):
        bore, outside = BORES[index], SERIES[name][0][index]
        width = numbers(SERIES[name][1])[index]
        dynamic, static, fatigue = ratings(kind, bore, outside, width)
        scatter = random.uniform(0.92, 1.08)
        if kind == "tapered-roller":
            width += 1 + 0.25 * (bore // 15)  # T: the cup stands out from the cone
        row = {
            "id": design.names[name].format(f"{index if bore < 20 else bore // 5:02}"),
            "bore": bore,
            "outside_diameter": outside,
            "width": width,
            "rating": figures(dynamic * maker * scatter * random.uniform(0.96, 1.04)),
            "static_rating": figures(static * scatter),
            "fatigue_limit": figures(fatigue * scatter * random.uniform(0.98, 1.02)),
        }
        if in_house:
            row["id"] = f"LG-{'ABCDEF'[number // 5]}{'KMPRW'[number % 5]}{random.randint(1, 9)}"
        if kind in FACTORS:
            e = (
                random.uniform(0.31, 0.44)
                if kind == "tapered-roller"
                else random.uniform(0.2, 0.35)
            )
            row["e_factor"] = round(e, 2)
            row |= {field: figures(y * 1.5 / e, 2) for field, y in FACTORS[kind].items()}
        rows.append(row)
    return rows


@dataclass
class Column:
    field: str  # or what kind of decoy it is
    header: str
    unit: str
    cells: list


def columns_of(kind, rows, load_unit):
    headers = {
        "id": "Designation",
        "bore": "d",
        "outside_diameter": "D",
        "width": "H" if "thrust" in kind else "T" if kind == "tapered-roller" else "B",
        "rating": "C",
        "static_rating": "C0",
        "fatigue_limit": "Pu",
        "e_factor": "e",
        "y_factor": "Y2" if "y1_factor" in rows[0] else "Y",
        "y1_factor": "Y1",
    }
    columns = []
    for field in rows[0]:
        unit = "mm" if field in SIZES else load_unit if field in LOADS else ""
        cells = [figures(row[field] * 1000) if unit == "N" else row[field] for row in rows]
        columns.append(Column(field, headers[field], unit, cells))
    return columns


def decoys_of(kind, rows, random):
    in_kgf = [figures(row["rating"] * 1000 / 9.80665) for row in rows]
    sizes = [[row[field] for field in SIZES] for row in rows]
    decoys = [
        Column("cup width", "C", "mm", [round(b * 1.6) / 2 for _, _, b in sizes]),
        Column("raceway", "E", "mm", [round(0.12 * d + 0.88 * o, 1) for d, o, _ in sizes]),
        Column("shoulder", "Pu", "mm", [round(0.7 * d + 0.3 * o, 1) for d, o, _ in sizes]),
        Column("kgf", random.choice(["C", "Pu"]), "kgf", in_kgf),
        Column("counter", "No.", "", list(range(1, len(rows) + 1))),
    ]
    # Elsewhere B is the width's own symbol, and a second B could not be told from the first.
    if "thrust" in kind:
        decoys.append(Column("washer", "B", "mm", [round(b * 1.2) / 4 for _, _, b in sizes]))
    if kind == "tapered-roller":
        decoys.append(Column("cone width", "B", "mm", [int(b) - 1 for _, _, b in sizes]))
    return decoys


def indispensable(kind, columns):
    """The fields whose headers must stay, since a decoy would pass for them with any reader."""
    found = {column.field: column for column in columns}
    fields = set()
    # B is a usual symbol for a width, and so is C for a needle bearing's.
    if found.keys() & {"washer", "cone width"} or (
        kind == "needle-roller" and "cup width" in found
    ):
        fields.add("width")
    # A small bearing's width in mm is much like its rating in kN.
    if "cup width" in found and not found["cup width"].unit:
        pairs = zip(found["cup width"].cells, found["rating"].cells, strict=True)
        if 0.4 < median(cup / rating for cup, rating in pairs) < 2.5:
            fields.add("rating")
    # Beside loads in N, a tenth of the rating is just what a roller bearing's Pu would be.
    if "kgf" in found and found["kgf"].header == "Pu" and not found["kgf"].unit:
        fields |= {"rating", "fatigue_limit"}
    return fields


def damaged(kind, rows, random):
    """The columns of a table, with decoys, in any order, and with units and headers lost.

    No header is swapped for another field's, no unit is false, and the loads share a unit: C and
    C0 of a roller bearing under each other's names, say, make a table that is sound too.
    """
    columns = columns_of(kind, rows, random.choice(["kN", "kN", "N"]))
    columns += [decoy for decoy in decoys_of(kind, rows, random) if random.random() < 0.35]
    if random.random() < 0.7:
        random.shuffle(columns)
    lost_units = random.choice([(), ("mm",), ("mm", "kN", "N"), ("mm", "kN", "N", "kgf")])
    for column in columns:
        if column.unit in lost_units:
            column.unit = ""
    kept, loss = indispensable(kind, columns), random.choice([0, 0, 0.15, 0.15, 0.4, 1])
    words = random.sample(UNKNOWN, len(UNKNOWN))
    capitals = random.random() < 0.2
    for column in columns:
        if column.field in rows[0] and column.field not in kept and random.random() < loss:
            column.header = random.choice(["", words.pop()])
        if capitals:
            column.header, column.unit = column.header.upper(), column.unit.upper()
    return columns


def save(columns, path):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(f"{c.header} [{c.unit}]".strip() if c.unit else c.header for c in columns)
        for cells in zip(*(column.cells for column in columns), strict=True):
            writer.writerow(cell if isinstance(cell, str) else f"{cell:.10g}" for cell in cells)
    return path
