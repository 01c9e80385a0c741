"""Countries, regions and borders as they are internationally recognised.

Natural Earth draws who holds the ground, and so gives Crimea to Russia. Its lines have a column for
Ukraine's point of view. Its polygons have none that helps, so countries are put together from their regions.
"""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from scripts.atlas.features import COARSE, FINE, Themes, merged, read, reduced, zooms

CRIMEA = {"UA-43": "Crimea", "UA-40": "Sevastopol"}
PART_OF = {"SOL": "SO", "CYN": "CY", "CNM": "CY", "ESB": "CY", "WSB": "CY", "USG": "CU"}
"""Ground that has no ISO code of its own, by Natural Earth's code."""
OVERSEAS = {
    "GF": ("French Guiana",),
    "GP": ("Guadeloupe",),
    "MQ": ("Martinique",),
    "RE": ("Réunion",),
    "YT": ("Mayotte",),
    "BQ": ("Bonaire", "Sint Eustatius", "Saba"),
    "SJ": ("Svalbard",),
    "CC": ("Cocos",),
    "CX": ("Christmas Island",),
    "TK": ("Tokelau",),
}
"""Regions that have a country's code in ISO 3166-1, and in the gazetteer. The first gives its name."""
NO_BORDERS = ("Admin-1 boundary", "Unrecognized", "Overlay limit", "Lease limit")
RENAMED = {"UA-51": "Odesa", "UA-30": "Kyiv City", "UA-32": "Kyiv Oblast", "US-DC": "District of Columbia"}
GROUPED_BY = {"FR": "region", "IT": "region", "ES": "region", "PH": "region", "SI": "region"}
GROUPED_BY |= {"GB": "geonunit", "BE": "geonunit"}
"""Countries whose regions in Natural Earth are of the second level, and the column that has the first."""
NAME_COLUMNS = ("name", "name_en", "name_alt", "name_local", "gn_name", "name_de", "name_fr", "name_es")
ISO_REGION = re.compile(r"[A-Z]{2}-[A-Z0-9]{1,3}")
OVERSEAS_ZOOM = 5
COVERAGE = 0.007  # in degrees, the root of the largest triangle that Visvalingam's method may drop

Records = dict[str, list[dict[str, Any]]]


def borders(folder: Path) -> Themes:
    lines = read(folder, "admin_0_boundary_lines_land")
    lines["kind"] = lines["fclass_ua"].fillna(lines["featurecla"])
    lines = lines[~lines["kind"].isin(NO_BORDERS) & (lines["type"] == "Land")]
    lines = merged(lines[["geometry"]].assign(disputed=~lines["kind"].str.startswith("International")))
    return {
        "borders": reduced(lines, FINE, disputed=lines["disputed"]),
        "coarse_borders": reduced(lines, COARSE, disputed=lines["disputed"]),
    }


def divisions(folder: Path) -> tuple[Themes, Records]:
    nations, regions = read(folder, "admin_0_countries"), read(folder, "admin_1_states_provinces_lakes")
    codes = dict(zip(nations["adm0_a3"], nations["iso_a2_eh"], strict=True)) | PART_OF
    regions["country"] = regions["adm0_a3"].map(codes).mask(regions["iso_3166_2"].isin(CRIMEA), "UA")
    overseas = regions["name_en"].map({name: code for code, names in OVERSEAS.items() for name in names})
    regions["country"] = overseas.fillna(regions["country"])
    regions = regions[regions["country"].str.len() == 2].sort_values("country", kind="stable")
    regions = regions.reset_index(drop=True)
    valid = regions.geometry.make_valid(method="structure", keep_collapsed=False)
    regions = regions.set_geometry(shapely.coverage_simplify(valid.to_numpy(), COVERAGE))
    regions["group"] = [group_of(row) for row in regions.to_dict("records")]
    parts = reduced(regions, 0, region=regions.index)
    country, listed = pd.factorize(regions["country"])
    whole = parts.assign(country=country[parts["region"]]).dissolve("country")
    largest = nations.sort_values("pop_est").drop_duplicates("iso_a2_eh", keep="last").set_index("iso_a2_eh")
    themes = {
        "regions": parts,
        "countries": reduced(whole, 0, country=whole.index),
        "region_lines": region_lines(regions, parts),
    }
    return themes, {
        "countries": [
            overseas_record(code, regions) if code in OVERSEAS else country_record(code, largest.loc[code])
            for code in listed
        ],
        "regions": [region_record(row) for row in regions.to_dict("records")],
    }


def group_of(region: dict[str, Any]) -> str:
    group = region[GROUPED_BY[region["country"]]] if region["country"] in GROUPED_BY else None
    return group if isinstance(group, str) else ""


def region_lines(regions: gpd.GeoDataFrame, parts: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The lines between the first-level regions of each country."""
    unit = regions["group"].mask(regions["group"] == "", regions["adm1_code"]).to_numpy()
    rows = []
    for _, own in parts.groupby(regions["country"].to_numpy()[parts["region"]]):
        units = own.assign(unit=unit[own["region"]]).dissolve("unit").geometry
        inner = units.boundary.union_all().difference(units.union_all().boundary)
        zoom = zooms(regions.loc[own["region"].unique()]).min()
        rows.append({"geometry": shapely.line_merge(inner), "zoom": zoom})
    lines = gpd.GeoDataFrame(rows)
    lines = lines[~lines.geometry.is_empty]
    return reduced(lines, 2 * FINE, zoom=lines["zoom"])


def country_record(code: str, nation: pd.Series) -> dict[str, Any]:
    name = min(nation["name_long"], nation["name_en"], key=len)
    label = [round(float(nation["label_x"]), 2), round(float(nation["label_y"]), 2)]
    return {"code": code, "name": name, "label": label, "zoom": round(nation["min_label"])}


def overseas_record(code: str, regions: gpd.GeoDataFrame) -> dict[str, Any]:
    region = regions[regions["name_en"] == OVERSEAS[code][0]].iloc[0]
    label = [round(float(region["longitude"]), 2), round(float(region["latitude"]), 2)]
    return {"code": code, "name": region["name_en"], "label": label, "zoom": OVERSEAS_ZOOM}


def region_record(region: dict[str, Any]) -> dict[str, Any]:
    code, given = region["iso_3166_2"], [region[column] for column in NAME_COLUMNS]
    names = [name for names in given if isinstance(names, str) for name in names.split("|") if name]
    usual = region["name_en"] if isinstance(region["name_en"], str) else next(iter(names), "")
    name = (CRIMEA | RENAMED).get(code, usual)
    groups = [region["group"], region["region_cod"]] if region["group"] else []
    return {
        "code": code if ISO_REGION.fullmatch(code) else "",
        "country": region["country"],
        "name": name,
        "names": sorted(set(names) - {name}),
        "groups": [group for group in groups if isinstance(group, str)],
    }
