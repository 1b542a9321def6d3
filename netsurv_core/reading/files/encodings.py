"""From text in any usual encoding to UTF-8."""

import codecs
import re
from itertools import pairwise

import numpy as np
import pyarrow as pa

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.source import Source

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}

_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúü", "àèéìòù", "áâãàçéêíóôõú", "åäöéšž", "æøåé")
# A registry file has too few accented words for a statistical detector, so a code page is judged
# by whether its reading of them fits the alphabet of one language. Earlier pages win ties.
_LATIN_ALPHABETS = {
    "windows-1252": (*_WESTERN, "áðéíóúýþæö", "õäöüšž"),
    "windows-1250": ("čšžćđ", "ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľ", "áéíóöőúüű", "ăâîşţ"),
    "windows-1254": ("çğıİöşü",),
    "windows-1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_COMMONEST_LETTERS = {"windows-1251": "оеаинтсрвлкмдпужй", "windows-1253": "αοιετσνηυρπκμλςάίέήό"}
_MULTIBYTE = ["cp932", "gb18030", "cp949", "cp950"]
_SIGNS = "–—‘’“”„…°±€£§©®µ«»\u00a0"
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1e]")
_SAMPLE_BYTES = 2**16


def as_utf8(source: Source, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text without a byte-order mark, and a note on any encoding that had to be assumed."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if source.data.startswith(mark))
    known = encoding or next(marked, None) or _unmarked_utf16(source.data)
    data = _recoded(source, known) if known else source.data
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")  # DOS ended files with Ctrl-Z
    head = data[:_SAMPLE_BYTES]
    if len(_CONTROLS.findall(head)) > len(head) / 50:
        raise NetsurvError(
            f"{source.name} is not text, or is damaged. Use CSV, Excel, Stata, SPSS, SAS, "
            "R (.rds) or Parquet."
        )
    if (zero := data.find(b"\x00")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise NetsurvError(
            f"{source.name} is not text, or is damaged: line {line:,} holds a zero byte (NUL). "
            "Export it again, or remove those bytes in a text editor."
        )
    if known:
        return data, [] if encoding else [f"The text is encoded as {known}."]
    return (data, []) if _is_utf8(data) else _from_code_page(data)


def _recoded(source: Source, encoding: str) -> bytes:
    try:
        return source.data.decode(encoding).encode()
    except LookupError:
        raise NetsurvError(
            f'"{encoding}" is not a known text encoding. Try utf-8, windows-1252 or windows-1250.'
        ) from None
    except ValueError:
        raise NetsurvError(
            f"{source.name} is not valid {encoding} text, or is cut short. "
            "Name another encoding, or save the file again as UTF-8."
        ) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    head = data[:_SAMPLE_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 10:
        return "UTF-16LE" if odd > even else "UTF-16BE"
    return None


def _is_utf8(data: bytes) -> bool:
    """Arrow checks the bytes in place, where decoding would copy them."""
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _from_code_page(data: bytes) -> tuple[bytes, list[str]]:
    words = _accented_words(data)
    if sum(map(_is_utf8, words)) >= len(words) / 2:
        text = data.decode("utf-8", "surrogateescape")
        text = re.sub("[\udc80-\udcff]", _stray_byte, text)
        return text.encode(), ["The text is UTF-8, with stray bytes read as windows-1252."]
    page = _code_page(words)
    example = words[0].decode(page, "replace")[:30]
    return data.decode(page, "replace").encode(), [
        f'The text is not UTF-8, and is read as {page} (as in "{example}"). '
        "If letters look wrong, name the encoding."
    ]


def _stray_byte(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("windows-1252", "replace")


def _accented_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for start in range(0, len(data), _SAMPLE_BYTES):
        block = data[start : start + _SAMPLE_BYTES]
        if not block.isascii():
            found = re.findall(rb"[A-Za-z\x80-\xff]+", block)
            words.update((word, None) for word in found if not word.isascii())
            if len(words) > 500 or start > 2**22:
                break
    return list(words)


def _code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    high = sum(byte > 127 for byte in sample)
    in_latin_words = sum(
        byte > 127 for word in words if re.search(rb"[A-Za-z]", word) for byte in word
    )
    is_latin = in_latin_words / high + _share(sample, "windows-1252", "") >= 0.5
    if is_latin and not re.search(rb"[\x80-\xff]{5}", sample):
        return max(
            _LATIN_ALPHABETS,
            key=lambda page: max(_share(sample, page, own) for own in _LATIN_ALPHABETS[page]),
        )
    shares = {page: _share(sample, page, letters) for page, letters in _COMMONEST_LETTERS.items()}
    page = max(shares, key=shares.__getitem__)
    return page if shares[page] >= 0.7 else _multibyte_page(sample) or page


def _share(sample: bytes, page: str, letters: str) -> float:
    """Of the characters beyond ASCII, those that fit. A capital in mid-word does not."""
    fits = [
        sign in letters + _SIGNS or (sign in letters.upper() and not before.islower())
        for before, sign in pairwise(" " + sample.decode(page, "replace"))
        if not sign.isascii()
    ]
    return sum(fits) / len(fits)


def _multibyte_page(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_MULTIBYTE).best()
    return best.encoding if best else None
