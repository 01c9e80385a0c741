import tomllib
from pathlib import Path

import pytest

from locopt.readers import words
from locopt.readers.words.headings import TIERS
from tests.readers.files import read

FOLDER = Path(words.__file__).parent


def groups(language):
    return tomllib.loads((FOLDER / f"{language}.toml").read_text("utf-8"))


@pytest.mark.parametrize("language", words.LANGUAGES)
def test_a_language_uses_only_the_groups_that_english_explains_and_has_the_main_ones(language):
    own = {group for group in groups(language) if not group.startswith("postcode_")}
    assert own <= groups("en").keys()
    assert own >= {"name", "market", "town", "country", "postcode", "demand", "capacity", "total"}


def test_every_field_is_named_by_groups_that_exist():
    assert {group for tiers in TIERS.values() for tier in tiers for group in tier.split()} <= groups(
        "en"
    ).keys()


@pytest.mark.parametrize(
    ("header", "name", "encoding"),
    [
        ("Склад;Широта;Долгота;Аренда;Вместимость", "Северный", "cp1251"),
        ("Склад;Широта;Долгота;Аренда;Вместимость", "Северный", "cp866"),
        ("Magazzino;Latitudine;Longitudine;Costo fisso;Capacità", "Forlì", "cp1252"),
        ("Armazém;Latitude;Longitude;Custo fixo;Capacidade", "São João", "cp1252"),
        ("Magazijn;Breedtegraad;Lengtegraad;Vaste kosten;Capaciteit", "België", "cp1252"),
        ("Depo Adı;Enlem;Boylam;Sabit maliyet;Kapasite", "Çağlayan Şube", "cp1254"),
        ("Gudang;Lintang;Bujur;Biaya tetap;Kapasitas", "Cakung", "ascii"),
        ("仓库名称;纬度;经度;固定成本;容量", "华东仓", "gbk"),
        ("倉庫名;緯度;経度;固定費;容量", "関東センター", "cp932"),
        ("창고명;위도;경도;고정비;용량", "이천센터", "cp949"),
    ],
)
def test_sites_are_read_in_each_language_and_its_code_page(header, name, encoding):
    reading = read(f"{header}\n{name};48,15;17,11;9000;700\n".encode(encoding), "candidates")
    expected = {"name": name, "x": 17.11, "y": 48.15, "fixed_cost": 9000, "capacity": 700}
    assert reading.table.iloc[0].to_dict() == expected


@pytest.mark.parametrize(
    "cell", ["R$ 1200", "₹1200", "1200 ₽", "¥1200", "₩1200", "1200 TL", "Rp1200", "１２００"]
)
def test_an_amount_may_have_its_currency(cell):
    assert list(read(f"name;lat;lon;sales\na;48.1;17.1;{cell}\n").table["demand"]) == [1200]
