"""Words by which other people's headers are recognised, the most telling first.

The lists are model-written, and only ever give a guess that the user sees and can change.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LISTS = {
    "name": "name, names, title, label, ad, adi, isim, ismi, nombre, nome, nom, naam, nama, nazwa, nazev, "
    "naziv, nume, denumire, denominacion, bezeichnung, denominazione, название, наименование, назва, ονομα, "
    "ονομασια, نام, اسم, الاسم, שם, नाम, ชื่อ, 名称, 名稱, 이름, 명칭, 명, 名",
    "latitude": "latitude, lat, enlem, latitud, latitudine, breitengrad, breite, breedtegraad, lintang, "
    "szerokosc, sirka, широта, πλατος, عرض, العرض, 위도, 纬度, 緯度, 北緯, 北纬, 南纬, latd, latm, lats, "
    "latdeg, latmin, latsec, latdd",
    "longitude": "longitude, lon, lng, long, boylam, longitud, longitudine, langengrad, lange, lengtegraad, "
    "bujur, dlugosc, delka, долгота, довгота, μηκος, طول, الطول, 경도, 经度, 經度, 経度, 東経, 东经, 西经, "
    "lond, lonm, lons, longd, longm, longs, londeg, lonmin, lonsec, longdd, londd",
    "count": "count, quantity, qty, number of teams, adet, ekip sayisi, cantidad, quantidade, anzahl, "
    "количество, تعداد",
    "leader": "leader, commander, chief, lider, amir, jefe, leiter, chef",
    "contact": "contact, phone, telephone, mobile, radio, telefon, telefono, tel, телефон, تلفن, هاتف, "
    "전화, 电话, 電話",
    "type": "type, kind, tur, turu, tip, tipi, tipo, typ, art, jenis, тип, نوع, 種別, 类型, 유형",
    "available_from": "available from, eta, arrival, arrives, arrive, ready, shift start, start, from, "
    "available at, llegada, chegada, arrivee, arrivo, ankunft, varis, прибытие, прибытия, 到着, 到达, 도착, "
    "disponible desde",
    "available_until": "available until, until, shift end, shift ends, end of shift, departure, leaves, "
    "hasta, salida, bitis, 撤収",
    "opens_at": "opens at, opens, open from, opening, ready, apertura, abertura, ouverture, acilis, 開設",
    "travel": "travel, drive, duration",
    "heavy_gear": "heavy gear, heavy equipment, heavy machinery, heavy rescue, crane, agir ekipman, "
    "is makinesi, maquinaria pesada, equipo pesado, engins lourds, schweres gerat, alat berat, 重機",
    "max_teams": "max teams, maximum teams, team limit",
    "radius": "radius, rayon, raio, raggio, yaricap",
    # Who is counted. The first three lists are the people to be rescued, the most telling first.
    "trapped": "trapped, entrapped, buried, under rubble, live victims, alive, enkaz altinda, "
    "enkaz altindaki, mahsur, atrapados, atrapadas, soterrados, presos, pieges, ensevelis, intrappolati, "
    "verschuttete, verschuttet, eingeschlossene, terjebak, tertimbun, uwiezieni, под завалами, "
    "εγκλωβισμενοι, محبوس, زیر آوار, تحت الأنقاض, العالقين, 매몰, 被困, 受困, 被埋, 閉じ込め, 生き埋め, "
    "要救助",
    "serious": "seriously injured, severely injured, serious injuries, severe injuries, critically injured, "
    "agir yarali, heridos graves, lesionados graves, feridos graves, feriti gravi, blesses graves, "
    "schwerverletzte, luka berat, ciezko ranni, тяжелораненые, 중상, 重伤, 重傷",
    "injured": "injured, injuries, injury, wounded, hurt, yarali, yaralilar, heridos, heridas, lesionados, "
    "feridos, feriti, blesses, verletzte, gewonden, ranni, ranenych, zraneni, ozlijedeni, raniti, serultek, "
    "luka, terluka, раненые, раненых, ранено, поранені, τραυματιες, مصدوم, مصدومان, مصدومین, مجروح, "
    "مجروحان, زخمی, الجرحى, جرحى, المصابين, مصابين, פצועים, घायल, घाइते, บาดเจ็บ, 부상, 受伤, 受傷, 伤员, "
    "負傷",
    "grave": "serious, seriously, severe, severely, grave, graves, gravi, agir, berat, schwer",
    "victims": "casualties, casualty, victims, victimas, vitimas, victimes, korban, пострадавшие, "
    "пострадавших, постраждалі",
    "dead": "dead, death, deaths, died, deceased, killed, fatal, fatally, fatality, fatalities, mortality, "
    "bodies, body, doa, olu, olum, olen, olenler, can kaybi, vefat, muertos, muertas, muertes, fallecidos, "
    "fallecidas, mortales, fatales, decesos, mortos, mortas, mortais, fatais, obitos, morts, mortes, "
    "mortelles, deces, decedes, decedees, tues, morti, deceduti, decedute, vittime, tote, toten, "
    "todesopfer, getotete, todlich, doden, zabici, smiertelne, meninggal, tewas, jiwa, погибшие, погибших, "
    "погибло, загиблі, νεκροι, فوتی, کشته, قتلى, القتلى, وفيات, الوفيات, הרוגים, मृत, मृतक, เสียชีวิต, "
    "사망, 死亡, 死者, 死傷, 死伤, 伤亡, 傷亡, 遇难, 遇難, 사상",
    "not casualties": "light, lightly, slight, slightly, minor, walking, green, not, un, uninjured, hafif, "
    "leves, leve, legers, legerement, lievi, leicht, leichtverletzte, lekko, ringan, легко, 轻伤, 輕傷, "
    "軽傷, 경상, rescued, extricated, freed, recovered, removed, evacuated, treated, discharged, admitted, "
    "displaced, homeless, kurtarilan, rescatados, rescatadas, resgatados, secourus, gerettet, gerettete, "
    "救出, 구조된, animals, cattle, livestock, vehicles, rate, ratio, share, percent, percentage, "
    "pct, oran, orani, tasa, porcentaje, taux, 率, id, age, hours, days, floor, floors",
    "scaled": "thousands, thousand, per, miles, milliers, tausend, тыс, 千人, 万人",
    "still": "still, remaining, left, aun, todavia, encore, noch, kalan",
    "missing": "missing, unaccounted, kayip, desaparecidos, desaparecidas, disparus, dispersi, vermisste, "
    "hilang, пропавшие, مفقود, 실종, 失踪, 失蹤, 不明",
    "by sex": "male, males, female, females, men, women, man, woman, m, f, boys, girls, erkek, kadin, "
    "hombres, mujeres, homens, mulheres, hommes, femmes, uomini, donne, maschi, femmine, manner, frauen, "
    "mannlich, weiblich, laki, perempuan, pria, wanita, мужчины, женщины, мужчин, женщин, مرد, زن, ذكور, "
    "إناث, 男性, 女性, 男, 女, 남성, 여성, 남, 여",
    "by age": "children, child, infants, adults, adult, elderly, cocuk, yetiskin, ninos, menores, adultos, "
    "criancas, enfants, adultes, bambini, adulti, kinder, erwachsene, anak, dewasa, дети, детей, взрослые, "
    "أطفال, 儿童, 子供, 成人, 大人",
    "among them": "of which, of whom, including, incl, dont, davon, di cui, de ellos, из них, в т ч, うち, "
    "其中",
    "question": "yn, is, are, any, was, were, has, have, hay, mi, mu, ada, есть, 是否, 有無",
    "how many": "how many, number, count, cuantos, cuantas, numero, quantos, quantas, combien, nombre, "
    "quanti, quante, kac, sayisi, viele, anzahl, berapa, jumlah, сколько, количество, 人数",
    "beds": "beds, bed, yatak, camas, leitos, lits, letti, letto, betten, lozka, tempat tidur, койки, коек, "
    "ліжка, κλινες, تخت, أسرة, الأسرة, 병상, 病床, 床位, 空床",
    "free": "free, available, avail, vacant, empty, unoccupied, spare, bos, libres, disponibles, livres, "
    "disponiveis, vagos, liberi, disponibili, freie, frei, wolne, kosong, tersedia, свободные, свободных, "
    "вільні, خالی, الشاغرة, المتاحة, 가용, 空床, 空き, 空余, 可用",
    "special beds": "icu, intensive, pediatric, paediatric, maternity, burn, burns, uci, uti, yogun, "
    "reanimation",
    # Clues to a column's meaning.
    "area": "district, neighbourhood, neighborhood, borough, ward, town, village, city, county, province, "
    "state, region, country, municipality, ilce, mahalle, il, distrito, barrio, municipio, provincia, "
    "departamento, ciudad, comuna, comune, commune, ville, quartier, bezirk, kreis, kecamatan, kabupaten, "
    "район, منطقه, محله, 구, 区",
    "place": "site, worksite, building, structure, facility, fac, place, location, school, hospital, "
    "station, bina, yapi, tesis, edificio, sitio, lugar, inmueble, establecimiento, batiment, lieu, "
    "gebaude, gedung, bangunan, lokasi, объект, здание, 建物, 施設, 建筑, 건물, 시설, 기관",
    "person": "assessor, enumerator, surveyor, inspector, reporter, reported, respondent, informant, "
    "interviewer, observer, author, user, username, your, by, owner, contact, leader, officer, manager, "
    "director, administrator, agency, organisation, organization, org, evaluador, encuestador, responsable, "
    "evaluateur, enqueteur, sorumlu, yetkili, bildiren, petugas, 担当, 調査者, 调查员, 负责人, 담당",
    "team": "team, teams, unit, crew, squad, brigade, ekip, equipo, equipe, brigada, squadra, einheit, tim, "
    "отряд, 部隊, 队伍",
    "not a name": "id, uuid, code, no, address, adres, adresi, direccion, adresse, адрес, آدرس, 주소, 地址, "
    "住所, type, category, status, notes, description, desc, comment, comments, remarks, date, time, url, "
    "photo, folder",
    "position": "coordinates, coordinate, coords, coord, gps, position, geopoint, geometry, geom, wkt, "
    "latlon, latlng, lonlat, mgrs, usng, utm, grid, plus code, koordinat, koordinatlar, konum, coordenadas, "
    "coordonnees, koordinaten, координаты, مختصات, 좌표, 坐标, 座標",
    "easting": "x, easting, east, este, leste, e, saga, rechtswert, ostwert, utmx, xcoord, utme",
    "northing": "y, northing, north, norte, n, yukari, hochwert, nordwert, utmy, ycoord, utmn",
    "zone": "zone, zona, huso, fuso, fuseau, dilim, utm",
    "hemisphere": "hemisphere, hemisferio, emisfero, hem, hemi, n s, ns, e w, ew, w e, e o, yarikure",
    "direction": "ref, dir, direction",
    "reported": "reported, updated, timestamp, time, date, as of, end, saat, tarih, zaman, hora, fecha, "
    "heure, zeit, datum, ora, data, waktu, время, дата, 時刻, 日時, 时间, 시각",
    "signed": "negative, neg, minus, signed, negativo, negativa, negatif, negativ, eksi",
    "seconds": "s, sec, secs, second, seconds, saniye, segundos, secondes, sekunden, detik, сек, 秒",
    "minutes": "min, mins, minute, minutes, dakika, dk, minutos, minuti, minuten, menit, мин, минут, 分, 분",
    "hours": "h, hr, hrs, hour, hours, saat, hora, horas, heure, heures, ore, std, stunden, uur, godz, jam, "
    "ч, час, часы, часов, ساعت, ساعة, 時間, 小时, 小時, 시간",
    "unit": "people, persons, teams, beds, deg, degrees, km, m, per hour, hh mm, n, e, w, 人, 명",
    "days": "days, gun, dias, jours, giorni, tage, hari, дни, дней",
    "closure": "closure, closures, closed, blocked, roadblock, roadblocks, kapali, cierres, cerradas, "
    "bloqueos, fermetures, sperrungen, 通行止",
    # Our own choices, in other words.
    "existing": "hospital, hospitals, hospitales, hospitais, clinic, clinics, clinica, medical center, "
    "medical centre, emergency rooms, hastane, hastanesi, hastaneler, hopital, hopitaux, ospedale, "
    "ospedali, krankenhaus, klinikum, rumah sakit, rsud, szpital, больница, лікарня, νοσοκομειο, بیمارستان, "
    "مستشفى, 병원, 医院, 醫院, 病院",
    "temporary": "assembly, shelter, shelters, field hospital, tent, toplanma, sahra, albergue, refugio, "
    "de campana, sammelplatz, 대피소, 避難, 避难",
    "ambulance": "ambulance, ambulances, ambulans, ambulancia, ambulanza, rettungswagen, rtw, скорая, "
    "救急車, 救护车, 구급차",
    "SAR": "sar, usar, search, rescue, arama, kurtarma, rescate, busqueda, resgate, sauvetage, rettung, "
    "bergung, спасатели, 救助, 搜救, 구조",
    "medical": "medical, medic, medics, emt, dmat, umke, saglik, medico, medica, medicale, medis, "
    "медицинская, 医療, 医疗, 의료",
    "yes": "x, evet, var, si, sim, oui, ja, ya, tak, ano, da, да, так, ναι, بله, نعم, 是, 有, はい, あり, 예",
    "no": "hayir, yok, nao, non, nein, nee, tidak, nie, ne, nu, нет, ні, οχι, خیر, لا, 否, 无, 無, いいえ, "
    "なし, 아니오",
    # In these languages surveyors call the northing X, the reverse of mapping software.
    "x is north": "koordinat, koordinati, koordinate, wspolrzedna, координата",
    # The hemisphere O is west in most languages, but east in these.
    "o is east": "breite, breitengrad, lange, langengrad, koordinaten, verletzte, breedtegraad, "
    "lengtegraad, naam",
    "o is west": "nombre, nom, nome, latitud, longitud, latitudine, coordenadas, coordonnees, heridos, "
    "blesses",
}
_LISTS["needs_heavy_gear"] = _LISTS["heavy_gear"]
_RUN_TOGETHER = re.compile(r"(?<=[a-z]{3})(?<!sur)(?<!nick)(?=name\b)|(?<=\bnon)(?=fatal)")  # FACNAME


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Lower case and without accents, with a space on each side of every word."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold().replace("ı", "i").replace("ł", "l")
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    words = re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", bare).replace("ي", "ی").replace("ك", "ک"))
    return _RUN_TOGETHER.sub(" ", f" {' '.join(words)} ").replace(" non fatal ", " ")


_PHRASES = {topic: [words_of(phrase) for phrase in phrases.split(", ")] for topic, phrases in _LISTS.items()}


def _occurs(phrase: str, words: str) -> bool:
    if phrase[1] < "\u3000" and not "\u0e00" < phrase[1] < "\u0e80":
        return phrase in words
    # Chinese, Japanese, Korean and Thai run words together. A single sign counts only as an ending.
    return (phrase.strip() if len(phrase) > 3 else phrase.lstrip()) in words


@lru_cache(maxsize=16384)
def rank(topic: str, text: str) -> int | None:
    """How far down the topic's list the text's best word is, or None if it has none."""
    words = words_of(text)
    return next((n for n, phrase in enumerate(_PHRASES.get(topic, ())) if _occurs(phrase, words)), None)


def mentions(topic: str, text: str) -> bool:
    return rank(topic, text) is not None


def mentions_any(text: str, *topics: str) -> bool:
    return any(mentions(topic, text) for topic in topics)


def is_only(topic: str, text: str) -> bool:
    return words_of(text) in _PHRASES.get(topic, ())


def known_headers(texts: Iterable[str]) -> int:
    topics = ("name", "latitude", "longitude", "trapped", "serious", "injured", "victims", "area")
    return sum(len(text) < 40 and any(is_only(topic, text) for topic in topics) for text in texts)


def familiar_words(text: str) -> int:
    """How many kinds of telling words it has, as a wrongly decoded text has none."""
    return sum(mentions(topic, text) for topic in ("name", "latitude", "trapped", "injured", "existing"))
