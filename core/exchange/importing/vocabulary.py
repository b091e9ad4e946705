"""Words by which other people's headers are recognised, the most telling first.

The lists are model-written, and only ever give a guess that the user sees and can change.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LISTS = {
    "name": "name, names, title, label, ad, adi, isim, ismi, nombre, nome, nom, naam, nama, nazwa, "
    "bezeichnung, denominazione, название, наименование, назва, ονομα, ονομασια, نام, اسم, الاسم, 名称, "
    "名稱, 이름, 명칭, 명, 名",
    "latitude": "latitude, lat, enlem, latitud, latitudine, breitengrad, breite, lintang, szerokosc, "
    "широта, πλατος, عرض, العرض, 위도, 纬度, 緯度",
    "longitude": "longitude, lon, lng, long, boylam, longitud, longitudine, langengrad, lange, bujur, "
    "dlugosc, долгота, довгота, μηκος, طول, الطول, 경도, 经度, 經度, 経度",
    "casualties": "casualties, trapped, seriously injured, severely injured, serious injuries, "
    "agir yarali, heridos graves, blesses graves, schwerverletzte, luka berat, 중상, 重伤, 重傷, injured, "
    "injuries, wounded, victims, yarali, heridos, feridos, feriti, blesses, verletzte, раненые, "
    "пострадавшие, τραυματιες, مصدوم, مصدومان, مجروح, الجرحى, 부상, 受伤, 負傷",
    "count": "count, quantity, qty, number of teams, adet, cantidad, anzahl, количество, تعداد",
    "leader": "leader, commander, chief, lider, amir, jefe, leiter",
    "contact": "contact, phone, telephone, mobile, radio, telefon, telefono, tel, телефон, تلفن, هاتف, "
    "전화, 电话, 電話",
    # Not columns of ours, but clues.
    "not casualties": "light, lightly, slightly, minor, hafif, leves, legers, leicht, ringan, rate, "
    "share, percent",
    "area": "district, neighbourhood, neighborhood, borough, ward, town, village, city, county, province, "
    "ilce, mahalle, il, distrito, barrio, municipio, comuna, comune, quartier, bezirk, kecamatan, район, "
    "منطقه, محله, 구, 区",
    "not a name": "id, code, no, address, adres, adresi, direccion, adresse, адрес, آدرس, 주소, 地址, "
    "住所, type, category, status, notes, description, date, url",
    "existing": "hospital, hospitals, clinic, emergency rooms, hastane, hastanesi, hastaneler, hopital, "
    "ospedale, krankenhaus, rumah sakit, больница, νοσοκομειο, بیمارستان, مستشفى, 병원, 医院, 醫院, 病院",
    "temporary": "assembly, shelter, shelters, toplanma, albergue, refugio, sammelplatz, 대피소, 避難, 避难",
    # In these languages surveyors call the northing X, the reverse of mapping software.
    "x is north": "koordinat, koordinati, koordinate, wspolrzedna, координата",
}


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Lower case and without accents, with a space on each side of every word."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold().replace("ı", "i").replace("ł", "l")
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", bare))
    return f" {' '.join(words)} "


_PHRASES = {topic: [words_of(phrase) for phrase in phrases.split(", ")] for topic, phrases in _LISTS.items()}


def _occurs(phrase: str, words: str) -> bool:
    if phrase[1] < "\u3000":
        return phrase in words
    # Chinese, Japanese and Korean run words together. A single sign counts only as an ending.
    return (phrase.strip() if len(phrase) > 3 else phrase.lstrip()) in words


def rank(topic: str, text: str) -> int | None:
    """How far down the topic's list the text's best word is, or None if it has none."""
    words = words_of(text)
    return next((n for n, phrase in enumerate(_PHRASES.get(topic, ())) if _occurs(phrase, words)), None)


def mentions(topic: str, text: str) -> bool:
    return rank(topic, text) is not None


def is_only(topic: str, text: str) -> bool:
    return words_of(text) in _PHRASES.get(topic, ())


def known_headers(texts: Iterable[str]) -> int:
    topics = ("name", "latitude", "longitude", "casualties", "area")
    return sum(len(text) < 40 and any(is_only(topic, text) for topic in topics) for text in texts)
