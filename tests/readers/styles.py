"""Tables of places, written down in the many styles of planners. It shares no word list with the reader."""

import csv
import io
import random
from dataclasses import dataclass

from tests.readers.files import workbook

LATIN = [
    "Ash",
    "Birch",
    "Cedar Store",
    "Long Lane",
    "O'Neil & Sons",
    "Mill, upper",
    "Total Fuel",
    "Depot Road",
]
LANGUAGES = [
    # name, latitude, longitude, demand, total; encoding; names
    ("Customer", "Lat", "Lon", "Annual demand (t)", "Total", "cp1252", LATIN),
    ("Ship-To Name", "Ship-To Latitude", "Ship-To Longitude", "Order Qty", "Grand Total", "utf-16", LATIN),
    ("name", "latitude", "longitude", "weight", "Sum", "utf-8-sig", LATIN),
    (
        "Nome",
        "Latitudine",
        "Longitudine",
        "Quantità",
        "Totale",
        "cp1252",
        ["Caffè Blu", "Forlì Sud", "Città Alta"],
    ),
    ("Cliente", "Latitude", "Longitude", "Quantidade", "Soma", "cp1252", ["São João", "Maçã", "Três Irmãos"]),
    (
        "Klant",
        "Breedtegraad",
        "Lengtegraad",
        "Vraag",
        "Totaal",
        "cp1252",
        ["De Haan", "Café Één", "Van Dijk"],
    ),
    ("Müşteri", "Enlem", "Boylam", "Talep", "Toplam", "cp1254", ["Işık Gıda", "Çağdaş", "Şahin Market"]),
    ("Nama Toko", "Lintang", "Bujur", "Permintaan", "Total", "utf-8", ["Maju Jaya", "Sinar", "Berkah"]),
    ("Клиент", "Широта", "Долгота", "Спрос", "Итого", "cp1251", ["Берёзка", "Ромашка", "Северный"]),
    ("Название", "Широта", "Долгота", "Объём", "Всего", "koi8-r", ["Восток", "Заря", "Уют"]),
    (
        "Odberateľ",
        "Zemepisná šírka",
        "Zemepisná dĺžka",
        "Dopyt",
        "Spolu",
        "cp1250",
        ["Čerešňa", "Ľadová", "Púpava"],
    ),
    ("客户名称", "纬度", "经度", "年需求量", "合计", "gbk", ["青松超市", "白云商店", "东方百货"]),
    ("名稱", "緯度", "經度", "需求量", "合計", "big5", ["中山門市", "台北車站", "新竹商行"]),
    ("顧客名", "緯度", "経度", "需要量", "合計", "cp932", ["さくら商店", "山田ストア", "東京本店"]),
    ("고객명", "위도", "경도", "수요량", "합계", "cp949", ["한빛마트", "서울상회", "미래유통"]),
]
# South-west corners of a degree or so of well-peopled land, in each quarter of the globe
LANDS = [(9.0, 49.0), (-81.0, 40.0), (-47.5, -23.3), (116.0, 32.0), (77.0, 27.5), (106.7, -7.0)]
SPOILT = ["n/a", "tbd", "?", "12 or so", "#REF!"]


@dataclass
class Written:
    content: bytes
    places: list[tuple[str, float, float, float]]
    """Name, longitude, latitude and demand."""
    rows: list[int]
    """The number of each one's row."""
    style: dict
    spoilt: int | None = None
    """The row that was given a cell which cannot be read."""


def written(seed, *, spoil=False):
    draw = random.Random(seed)
    *headings, total, encoding, names = draw.choice(LANGUAGES)
    style = {
        "workbook": draw.random() < 0.25,
        "separator": draw.choice(",;\t|"),
        "decimal": draw.choice(".,"),
        "angles": draw.choice(["signed", "signed", "lettered", "sexagesimal", "one cell"]),
        "amounts": draw.choice(["{}", "{}", "€ {}", "R$ {}", "{} t", "grouped"]),
        "header": draw.choice(["one row", "one row", "groups", "units", "none"]),
        "titles": draw.choice([[], [], ["Sales by customer"], ["Report", "Year: 2025", ""]]),
        "others": draw.sample(["running", "remark", "blank"], draw.randrange(3)),
        "total": draw.random() < 0.3,
        "gaps": draw.random() < 0.2,
    }
    if style["header"] == "none":
        style |= {"titles": [], "total": False}
        encoding = encoding if names is LATIN else "utf-8"  # a few names alone need not tell a code page
    west, south = draw.choice(LANDS)
    places = [
        (
            f"{draw.choice(names)} {number + 1}" if number >= len(names) else names[number],
            round(west + draw.random(), 4),
            round(south + draw.random() / 2, 4),
            draw.randrange(1, 900_000) / 100,
        )
        for number in range(draw.randrange(4, 12))
    ]
    columns = _columns(headings, places, style, draw)
    spoilt = draw.randrange(len(places)) if spoil else None
    if spoil:
        draw.choice([cells for kind, _, cells in columns if kind in ("place", "demand")])[spoilt] = (
            draw.choice(SPOILT)
        )
    rows = [[title] for title in style["titles"]] + _header(columns, style)
    numbers = []
    for cells in zip(*(cells for *_, cells in columns), strict=True):
        rows += [[]] * (style["gaps"] and bool(numbers) and draw.random() < 0.3) + [list(cells)]
        numbers.append(len(rows))
    if style["total"]:
        sums = {"name": total, "demand": _amount(sum(place[3] for place in places), style)}
        rows.append([sums.get(kind, "") for kind, *_ in columns])
    style["encoding"] = encoding
    return Written(
        _saved(rows, style, draw), places, numbers, style, None if spoilt is None else numbers[spoilt]
    )


def _columns(headings, places, style, draw):
    """Each as its kind, its heading and its cells."""
    names, xs, ys, demands = zip(*places, strict=True)
    north, east = [_angle(y, "NS", style) for y in ys], [_angle(x, "EW", style) for x in xs]
    where = [("place", headings[1], north), ("place", headings[2], east)]
    if style["angles"] == "one cell":
        where = [("place", "GPS", [f"{y:.4f}, {x:.4f}" for x, y in zip(xs, ys, strict=True)])]
    elif style["header"] != "none":
        draw.shuffle(where)
    blocks = [where, [("demand", headings[3], [_amount(demand, style) for demand in demands])]]
    draw.shuffle(blocks)
    blocks.insert(
        0 if style["header"] == "groups" else draw.randrange(3), [("name", headings[0], list(names))]
    )
    if "running" in style["others"]:
        blocks.insert(0, [("other", "No", list(range(1, len(places) + 1)))])
    if "remark" in style["others"]:
        blocks.append(
            [("other", "Notes", [draw.choice(["", "", "long term rent", "city store"]) for _ in places])]
        )
    if "blank" in style["others"]:
        blocks.append([("other", "", [""] * len(places))])
    return [column for block in blocks for column in block]


def _header(columns, style):
    headings = [heading for _, heading, _ in columns]
    if style["header"] == "units":
        return [headings, [{"place": "(deg)", "demand": "t"}.get(kind, "") for kind, *_ in columns]]
    if style["header"] == "groups":
        first = next(place for place, (kind, *_) in enumerate(columns) if kind == "place")
        upper = [
            "Where" if k == first else "" if kind == "place" else heading
            for k, (kind, heading, _) in enumerate(columns)
        ]
        return [upper, [heading if kind == "place" else "" for kind, heading, _ in columns]]
    return [] if style["header"] == "none" else [headings]


def _angle(degrees, letters, style):
    letter, size = letters[degrees < 0], abs(degrees)
    if style["angles"] == "lettered":
        return f"{size:.4f}° {letter}".replace(".", style["decimal"])
    if style["angles"] == "sexagesimal":
        minutes, seconds = divmod(round(size * 3600, 2), 60)
        return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.2f}\"{letter}"
    return degrees if style["workbook"] else f"{degrees:.4f}".replace(".", style["decimal"])


def _amount(value, style):
    if style["workbook"] and style["amounts"] == "{}":
        return round(value, 2)
    if style["amounts"] == "grouped":
        return f"{value:,.2f}".translate({44: ".", 46: ","} if style["decimal"] == "," else {})
    return style["amounts"].format(f"{value:.2f}".replace(".", style["decimal"]))


def _saved(rows, style, draw):
    if style["workbook"]:
        return workbook({"Sheet1": [row or [None] for row in rows]})
    text = io.StringIO()
    csv.writer(text, delimiter=style["separator"], lineterminator=draw.choice(["\n", "\r\n"])).writerows(rows)
    try:
        return text.getvalue().encode(style["encoding"])
    except UnicodeEncodeError:
        return text.getvalue().encode()
