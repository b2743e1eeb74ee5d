"""From bytes to text: byte-order marks, UTF-8, UTF-16, and the code pages of older programs."""

import codecs
import re
import unicodedata
from collections import deque
from contextlib import suppress
from itertools import islice, pairwise

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables.cells import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# The commonest first: among pages that read equally well, the earlier wins.
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_OTHER_PAGES = (
    "cp1251", "cp932", "cp949", "gb18030", "cp950", "cp1253", "cp1255", "cp1256", "cp874",
)  # fmt: skip
# These pages decode almost any bytes, so they are judged by their everyday characters.
_CORES = {"cp949": "euc_kr", "gb18030": "gb2312"}
# The letters beyond ASCII of each language. A real word keeps to one of these.
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìíòóùú", "àçèéíïòóúü", "åäöé",
    "æøåé", "áæðéíóöøúýþ", "äöšüž", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű", "ăâîşţ", "čćđšž", "âçğıİîöşûü", "ąčęėįšųūž", "āčēģīķļņšūž",
)  # fmt: skip
# Spellings that Western languages hardly have, but that other pages give when read as cp1252.
_UNLIKELY = re.compile(
    r"[ìùÌÙ]\w|[èÈ][aeiou]|\b[ÈÐÝð]\w|\wþ\b|[aeiou]þ|iæ\b|[ðþ]ý|ý[ðþ]|ø[eií]\w*[áíý]"
)
_ANYWHERE = "\xa0°–—‘’´·"
_NOT_IN_A_WORD = "“”„«»€£¥§©®™±×½¼¾²³…•ºª"
_WORD = re.compile(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]{0,60}+")
_PROBE = 4096
# Roman and circled numbers, and the wide punctuation that East Asian pages share.
_WIDE_SIGN = re.compile("[\u2160-\u217f\u2460-\u2473\u3000-\u3011\u321c\u3231\uff01-\uff19]")
_HANJA = re.compile("[\u4e00-\u9fff]")  # rare in Korean, and what Chinese looks like in its page
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
_TERMINATORS = re.compile('\0(?<!\0\0)\0{0,254}+(?=[ ,;|"\t\r\n]|\\Z)')
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([^"']*)""")
_HIGH = re.compile(rb"[\x80-\xff]")


def to_utf8(name: str, data: bytes, reporter: Reporter) -> bytes:
    """Return the text in `data` as UTF-8. A code page is only a guess, and gets a notice."""
    if b"\0" in data or not _is_utf8(data):
        return _decode(name, data, reporter).encode()
    start = data[:_PROBE].decode(errors="ignore")
    _require_text(name, start)
    return data[len(codecs.BOM_UTF8) * (len(start) - len(start.lstrip("\ufeff"))) :]


def _is_utf8(data: bytes) -> bool:
    """In pieces, since one rare character makes a whole string four times as large."""
    pieces = (data[at : at + 16 * _PROBE] for at in range(0, len(data), 16 * _PROBE))
    try:
        deque(codecs.iterdecode(pieces, "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        return False
    return True


def _decode(name: str, data: bytes, reporter: Reporter) -> str:
    mark, encoding = next(((m, e) for m, e in _MARKS if data.startswith(m)), (b"", ""))
    encoding = encoding or _unmarked(data[:_PROBE])
    data = data[len(mark) :]
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or mark or _is_partly_utf8(data):
            row = data[: error.start].decode(encoding).count("\n") + 1
            raise InputError(
                f"{name}, row {row}: this is not {encoding.upper()} like the rest of the file. "
                "Retype the row, or save the whole file as UTF-8."
            ) from None
        _require_text(name, data[:_PROBE].decode("latin-1"))
        text = _as_declared(data) or data.decode(guess_encoding(name, data, reporter))
    _require_text(name, text[:_PROBE])
    return _drop_terminators(name, text.lstrip("\ufeff"))


def known_encoding(label: bytes) -> str | None:
    """Return the encoding that XML or a shapefile means by a label such as 88591 or ANSI 1252."""
    name = re.sub(
        r"^(?:ansi|oem|cp)?\W*(?=\d)", "cp", label.decode("ascii", "ignore").strip().lower()
    )
    with suppress(LookupError, ValueError):
        found = codecs.lookup(re.sub(r"^cp8859\D?", "iso8859-", name)).name
        # On Windows, Python takes these two for whatever pages the machine has.
        if found not in ("mbcs", "oem") and "a".encode(found) == b"a":
            return found.replace("iso8859", "iso-8859").replace("_", "-")  # as GDAL has them
    return None


def _as_declared(data: bytes) -> str:
    if (declared := _DECLARATION.match(data)) and (encoding := known_encoding(declared[1])):
        with suppress(UnicodeError):
            return data.decode(encoding)
    return ""


def _require_text(name: str, start: str) -> None:
    if 50 * len(_BINARY.findall(start)) > len(start):
        raise InputError(f"{name} is not a text table, a workbook or a GIS file that can be read.")


def _drop_terminators(name: str, text: str) -> str:
    """Old exports end a value with NULs. Anywhere else, they stand for lost data."""
    if "\0" not in text:
        return text
    text = _TERMINATORS.sub("", text)
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, row {row}: zero bytes. The file is damaged, or is not text.")
    return text


def _unmarked(start: bytes) -> str:
    """Digits and delimiters in UTF-16 have a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _sample(data: bytes) -> list[bytes]:
    """Return up to 300 words that are not ASCII."""
    words: dict[bytes, None] = {}
    position = 0
    for _ in range(3000):
        if len(words) >= 300 or not (high := _HIGH.search(data, position)):
            break
        for word in islice(_WORD.finditer(data, max(position, high.start() - 30)), 31):
            if word.end() > high.start():
                words[word[0]], position = None, word.end()
                break
    return list(words)


def _is_partly_utf8(data: bytes) -> bool:
    """Words in a code page are hardly ever valid UTF-8, so a fair share of them means a mixture."""
    words = _sample(data)
    valid = sum("\ufffd" not in word.decode("utf-8", "replace") for word in words)
    return valid > 0 and 4 * valid >= len(words)


def guess_encoding(name: str, data: bytes, reporter: Reporter) -> str:
    """Return UTF-8 if `data` is that, and else the likeliest code page, with a notice."""
    if _is_utf8(data):
        return "utf-8"
    words = _sample(data)
    for page in _ranked_pages(words):
        with suppress(UnicodeDecodeError):
            data.decode(page)
            example = max(words[:20], key=len).decode(page, "replace")
            reporter.notice(
                f"{name} is not UTF-8, and was read in the code page {page}. "
                f"If {shown(example)} is misspelt, save the file as UTF-8."
            )
            return page
    raise AssertionError("cp850 decodes every byte")


def _ranked_pages(words: list[bytes]) -> list[str]:
    """Rank the pages by how many words they garble.

    charset-normalizer tells scripts apart well, but a few place names are too little for it to
    tell one Latin page from another. So it only breaks ties between other scripts.
    """
    garbled = {
        page: sum(_is_garbled(word.decode(_CORES.get(page, page), "replace")) for word in words)
        for page in _LATIN_PAGES + _OTHER_PAGES
    }
    garbled["cp949"] += sum(bool(_HANJA.search(word.decode("euc_kr", "replace"))) for word in words)
    # A large Western file has some odd names of its own, which another page may explain by chance.
    garbled["cp1252"] -= len(words) // 20
    # Hebrew read as Cyrillic or Greek is all in small letters, which a list of names is not.
    for page in ("cp1251", "cp1253"):
        garbled[page] += b" ".join(words).decode(page, "replace").islower()
    ranked = sorted(garbled, key=garbled.__getitem__)
    tied = [page for page in ranked if garbled[page] == garbled[ranked[0]]]
    if len(tied) > 1 and tied[0] in _OTHER_PAGES:
        import charset_normalizer

        best = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=tied).best()
        if best is not None and best.coherence > 0:
            ranked.insert(0, best.encoding)
    return ranked


def _is_garbled(word: str) -> bool:
    word = _WIDE_SIGN.sub("", word)
    letters = [c for c in word if c.isalpha() and c not in _NOT_IN_A_WORD]
    for i, c in enumerate(word):
        if c in _NOT_IN_A_WORD:
            inside = word[i - 1 : i].isalpha() and word[i + 1 : i + 2].isalpha()
            if inside or (c not in "“„«”" and word[i + 1 : i + 3].isalpha() and len(word) > 2):
                return True
        elif not (c.isascii() or c.isalpha() or c in _ANYWHERE or unicodedata.combining(c)):
            return True
    if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return True
    scripts = {unicodedata.name(c, "?").split()[0].split("-")[0] for c in letters}
    if scripts != {"LATIN"}:
        return "HALFWIDTH" in scripts or len(scripts - {"HIRAGANA", "KATAKANA"}) > 1
    accented = [c if c == "İ" else c.lower() for c in letters if not c.isascii()]
    if len(accented) == len(letters) > 1 or _UNLIKELY.search(word):
        return True
    return not any(set(accented) <= set(alphabet) for alphabet in _ALPHABETS)
