"""Telling a text's encoding from its bytes."""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16-le": "Unicode (UTF-16)",
    "utf-16-be": "Unicode (UTF-16, big-endian)",
    "utf-32-le": "Unicode (UTF-32)",
    "utf-32-be": "Unicode (UTF-32, big-endian)",
    "cp1252": "Western (Windows-1252)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic and Persian (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "euc_jis_2004": "Japanese (EUC-JP)",
    "cp949": "Korean (Windows-949)",
    "gb18030": "Chinese, simplified (GB 18030)",
    "big5hkscs": "Chinese, traditional (Big5)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "mac-roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp857": "Turkish (DOS)",
    "cp866": "Cyrillic (DOS)",
}
# The letters beyond ASCII of each language that a Latin code page serves, the likeliest page first.
_WESTERN = ("áéíñóúüºª", "àâçéèêëîïôùûüœ", "äöüß", "áàâãçéêíóôõúºª", "àèéìòù", "àçèéíïòóúü", "åæøé", "åäöé")
_TURKISH = ("çğıİöşüâîû",)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "çë")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1254": _TURKISH,
    "cp1250": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
    "iso8859-2": _CENTRAL,
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp857": _TURKISH,
}
_SIGNS = "°²³´’‘“”„«»–—…·§€£¿¡\xa0"
_BESIDE_LATIN = re.compile(
    rb"(?<=[A-Za-z])[\x80-\xff]{1,3}(?![\x80-\xff])|(?<![\x80-\xff])[\x80-\xff]{1,3}(?=[A-Za-z])"
)


def guess_encoding(data: bytes, familiar: Callable[[str], int] = lambda _: 0) -> str:
    """One of ENCODINGS. Only a Unicode one is certain. `familiar` counts a text's known words."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd") - data.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if faults * 10 <= beyond_ascii:  # a few bad bytes don't make it another
        return "utf-8"
    lines = islice((line for line in data.splitlines() if not line.isascii()), 2000)
    return _guess_code_page(b"\n".join(lines), familiar)


def _guess_code_page(sample: bytes, familiar: Callable[[str], int]) -> str:
    """charset-normalizer confuses Latin code pages, and errs on short texts, so it only settles ties."""
    import charset_normalizer  # few files need it

    by_codec = {codecs.lookup(page).name: page for page in ENCODINGS if not page.startswith("utf")}
    matches = charset_normalizer.from_bytes(
        sample, cp_isolation=[name.replace("-", "_") for name in by_codec], threshold=1
    )
    ranked = [
        by_codec.get(codecs.lookup(name).name) for match in matches for name in match.could_be_from_charset
    ]
    pages = list(dict.fromkeys([*filter(None, ranked), *by_codec.values()]))
    beyond_ascii = len(sample) - len(sample.decode("ascii", "ignore"))
    in_latin_words = sum(map(len, _BESIDE_LATIN.findall(sample)))
    is_latin = in_latin_words > 0.7 * beyond_ascii or beyond_ascii <= sample.count(b"\xb0")  # degree signs
    if is_latin:
        pages = [*_ALPHABETS, *pages]

    def merit(page: str) -> tuple[float, int]:
        text = sample.decode(page, "replace")
        fit = _alphabet_fit(text, _ALPHABETS.get(page, ())) if is_latin else -text.count("\ufffd") / len(text)
        words = (word for word in re.findall(r"\w+", text[:2000]) if not word.isascii())
        return round(fit, 2), familiar(" ".join(words))

    best = max(pages, key=merit)
    return best if not is_latin or merit(best)[0] > 0.7 else next(filter(None, ranked), best)


def _alphabet_fit(text: str, alphabets: tuple[str, ...]) -> float:
    """The share of the characters beyond ASCII that one language accounts for."""
    counts = Counter(re.findall(r"[^\0-\x7f]", text))
    fits = (sum(counts[letter] for letter in {*letters, *letters.upper(), *_SIGNS}) for letters in alphabets)
    return max(fits, default=0) / max(1, counts.total())


def decoded(data: bytes, encoding: str) -> str:
    """What can't be decoded becomes U+FFFD, which the preview points out."""
    return data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\0")
