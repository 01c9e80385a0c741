"""The words that planners head their columns with.

Each list covers English, Ukrainian, Slovak and Czech, Polish, German, French and Spanish. Where a field has
several lists, an earlier one is the surer sign. A field with no list is known by its own name.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from locopt.world.gazetteer.spelling import fold


def word_set(text: str) -> frozenset[str]:
    return frozenset(fold(word) for word in text.split(","))


_TOWN = word_set("""
    town, city, municipality, village, locality, settlement, town name, city name, місто,
    населений пункт, село, mesto, obec, název obce, názov obce, miasto, miejscowość, gmina, stadt, ort,
    gemeinde, ortsname, ville, commune, localité, ciudad, municipio, localidad, población""")

HEADINGS: dict[str, tuple[frozenset[str], ...]] = {
    "name": (
        word_set("name, назва, найменування, názov, název, nazwa, bezeichnung, nom, nombre"),
        word_set("""
            market, candidate, storage, plant, site, customer, client, store, shop, depot, warehouse,
            facility, label, title, ринок, клієнт, магазин, склад, meno, jméno, trh, zákazník, predajňa,
            prodejna, sklad, rynek, klient, sklep, magazyn, markt, kunde, filiale, lager, marché,
            magasin, entrepôt, libellé, mercado, cliente, tienda, almacén"""),
        _TOWN,
        word_set("""
            location, place, місце, miesto, místo, lokalita, lokalizacja, standort, lieu, lugar,
            ubicación"""),
        word_set("id, code, key, код, kód, nr, nummer, identifiant, código"),
    ),
    "longitude": (
        word_set("""
            longitude, lon, lng, long, довгота, zemepisná dĺžka, zeměpisná délka, długość geograficzna,
            längengrad, laengengrad, geografische länge, geographische länge, longitud"""),
        word_set("dĺžka, délka, długość, länge, laenge"),
    ),
    "latitude": (
        word_set("""
            latitude, lat, широта, zemepisná šírka, szerokość geograficzna, breitengrad,
            geografische breite, geographische breite, latitud"""),
        word_set("šírka, szerokość, breite"),
    ),
    "x": (word_set("x, х, easting, xcoord, coordx, rechtswert, ostwert"), word_set("east, este")),
    "y": (word_set("y, у, northing, ycoord, coordy, hochwert, nordwert"), word_set("north, norte")),
    "position": (
        word_set("""
            position, coordinates, coords, geolocation, location, gps, latlon, latlng, latlong, lonlat,
            lnglat, lat lon, lat lng, lat long, lon lat, lng lat, long lat, geo point, point, xy,
            координати, súradnice, souřadnice, poloha, współrzędne, koordinaten, coordonnées,
            coordenadas"""),
        word_set("geometry, geom, wkt, shape, геометрія, geometria, geometrie"),
    ),
    "town": (_TOWN,),
    "country": (
        word_set("""
            country, country code, країна, krajina, štát, země, kraj, państwo, land, staat, pays, país"""),
    ),
    "state": (word_set("state, state code, state name"),),
    "demand": (
        word_set("""
            demand, попит, потреба, dopyt, poptávka, požiadavka, požadavek, popyt, zapotrzebowanie,
            bedarf, nachfrage, demande, besoin, demanda"""),
        word_set("""
            weight, volume, quantity, qty, amount, supply, yield, intake, share, tonnes, tons, tonnage,
            pallets, orders, sales, units, вага, обсяг, об'єм, кількість, врожай, частка, váha,
            hmotnosť, objem, množstvo, množství, spotreba, podiel, podíl, úroda, waga, ilość, wolumen,
            podaż, udział, gewicht, menge, volumen, absatz, angebot, ertrag, anteil, poids, quantité,
            offre, rendement, peso, cantidad, oferta, ventas"""),
        word_set("""
            population, pop, inhabitants, residents, населення, obyvatelia, obyvateľov, obyvatel,
            obyvatelé, populácia, populace, ludność, ludności, mieszkańcy, mieszkańców, populacja,
            einwohner, einwohnerzahl, bevölkerung, habitants, población, habitantes"""),
        word_set("households, customers, beds, ліжка, lôžka, lůžka, łóżka, betten, lits, camas"),
        word_set("load"),
    ),
    "fixed_cost": (
        word_set("""
            fixed cost, fixed costs, fixedcost, fixed charge, opening cost, setup cost,
            постійні витрати, фіксовані витрати, fixné náklady, fixní náklady, koszt stały,
            koszty stałe, fixkosten, coût fixe, coûts fixes, coste fijo, costo fijo, costes fijos,
            costos fijos"""),
        word_set("""
            cost, costs, rent, витрати, вартість, оренда, náklady, nájom, nájem, koszt, koszty, czynsz,
            kosten, miete, coût, loyer, coste, costo, alquiler"""),
    ),
    "capacity": (
        word_set("""
            capacity, max load, maximum load, місткість, ємність, потужність, kapacita, pojemność,
            przepustowość, kapazität, kapazitaet, capacité, capacidad"""),
        word_set("cap"),
    ),
    "min_load": (
        word_set("""
            min load, minimum load, minload, min capacity, minimum capacity, min throughput,
            minimum throughput, мінімальне завантаження, minimálne vyťaženie, minimální vytížení,
            minimalne obciążenie, mindestmenge, mindestauslastung, charge minimale, carga mínima"""),
    ),
    "handling": (
        word_set("""
            handling, handling cost, handling costs, handling rate, обробка, вартість обробки, manipulácia,
            manipulace, przeładunek, umschlagkosten, manutention, manipulación"""),
    ),
    "option": (word_set("option, size option, варіант, variant, varianta, wariant, variante, opción"),),
    "may_close": (
        word_set("""
            may close, can close, closable, можна закрити, možno zavrieť, lze zavřít, można zamknąć,
            darf schließen, peut fermer, puede cerrar"""),
    ),
    "closing_cost": (
        word_set("""
            closing cost, closing costs, closure cost, вартість закриття, náklady na zatvorenie,
            náklady na uzavření, koszt zamknięcia, schließungskosten, coût de fermeture, coste de cierre"""),
    ),
    "unit_cost": (
        word_set("""
            unit cost, unit price, cost per unit, production cost, purchase price, собівартість,
            jednotková cena, koszt jednostkowy, stückkosten, coût unitaire, coste unitario,
            costo unitario"""),
        word_set("price, cost, ціна, вартість, cena, koszt, preis, kosten, prix, coût, precio, coste, costo"),
    ),
    "product": (
        word_set("product, commodity, продукт, товар, produkt, výrobok, výrobek, produit, producto"),
    ),
    "existing": (
        word_set("""
            existing, exists, already open, існуючий, наявний, діючий, existujúci, existující,
            stávající, istniejący, bestehend, vorhanden, existant, existente"""),
    ),
}

OTHER_MEANINGS = word_set("""
    id, objectid, fid, code, key, index, no, nr, zip, postcode, postal, date, day, type, class, rank,
    pct, density, growth, unit, price, variable, handling, transport, код, kód, psč, plz, datum, fecha,
    código""")
"""A heading with one of these, such as "population density", is not the amount that it mentions."""

TOTALS = word_set("""
    total, totals, grand total, subtotal, sum, разом, всього, усього, сума, підсумок, spolu, celkom,
    celkem, súčet, součet, razem, suma, ogółem, łącznie, summe, gesamt, insgesamt, gesamtsumme,
    gesamtergebnis, zwischensumme, somme, totaux, sous total, total général, totales""")
YES = word_set("""
    1, 1.0, yes, y, true, t, x, existing, так, áno, a, pravda, tak, prawda, ja, j, wahr, oui, vrai, sí,
    verdadero""")
NO = {""} | word_set("""
    0, 0.0, no, n, false, f, new, ні, nie, ne, nepravda, fałsz, nein, falsch, non, faux, falso""")

SET_ASIDE = " (file)"
"""The ending of a user's column that is only carried along, and so names no field when it is read again."""

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_NO_SIGN_OF_A_HEADER = {"handling", "option", "may_close", "closing_cost", "unit_cost", "product"}
"""Their words are as likely in a title or in a row of data, as in "Product 1"."""
_LONGEST_HEADING = 120
_ONLY_IN_FULL = _TOWN | word_set("east, este, north, norte, х, у, cap, units, load")


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """For example ("tot", "pop", "90") for "TotPop90"."""
    return tuple(fold(_WORD_BREAK.sub(" ", heading[:_LONGEST_HEADING])).split())


class Likeness(NamedTuple):
    """How surely a heading names a field. The surest sorts first."""

    tier: int  # which of the field's lists holds the word
    among_others: bool  # as in "Annual demand 2024"
    with_unit: bool  # as in "Demand (t)"


def likeness(heading: str, field: str) -> Likeness | None:
    if heading.endswith(SET_ASIDE):
        return None
    alone, with_unit, phrases = _forms(heading[:_LONGEST_HEADING])
    for tier, known in enumerate(HEADINGS.get(field) or [word_set(field.replace("_", " "))]):
        if known & (alone | with_unit):
            return Likeness(tier, among_others=False, with_unit=not known & alone)
        if known & phrases:
            return Likeness(tier, among_others=True, with_unit=False)
    return None


@lru_cache(maxsize=4096)
def _forms(heading: str) -> tuple[set[str], ...]:
    words = words_of(heading)
    phrases = {" ".join(words[start : start + length]) for length in (1, 2) for start in range(len(words))}
    return {fold(heading), " ".join(words)}, {fold(_BRACKETS.sub(" ", heading))}, phrases - _ONLY_IN_FULL


def fields_named(headings: list[str]) -> set[str]:
    """The fields that a row of cells would name, if it were the header."""
    short = [heading for heading in headings if heading and len(words_of(heading)) <= 5]
    return {
        field
        for field in HEADINGS.keys() - _NO_SIGN_OF_A_HEADER
        if any(likeness(heading, field) for heading in short)
    }


def is_total(text: str) -> bool:
    """Whether a cell says "Total", "Total west" or the like."""
    words = words_of(text)
    return bool(words) and bool({words[0], words[-1], " ".join(words)} & TOTALS)
