"""Turn the bytes of a user's file into text."""

import codecs
import re

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 1 << 16
_KANA_OR_COMMON_KANJI = rb"[\x81-\x98][\x40-\x7e\x80-\xfc]"


def decode_text(raw: bytes) -> tuple[str, str]:
    """The text, without any byte-order mark, and the name of its encoding."""
    encoding = _marked_encoding(raw)
    if encoding is None:
        try:
            return raw.decode("utf-8"), "utf-8"
        except UnicodeDecodeError as error:
            line_start = raw.rfind(b"\n", 0, error.start) + 1
            cut_short = error.reason == "unexpected end of data" and not raw[:line_start].isascii()
            sample = raw[max(line_start, error.start - 1000) :][:_SAMPLE_BYTES]
            encoding = "utf-8" if cut_short else _code_page(sample)
    # Files joined end to end carry a mark at each joint.
    return raw.decode(encoding, errors="replace").replace("\ufeff", ""), encoding


def as_utf8(raw: bytes) -> tuple[bytes, str]:
    """Like `decode_text`, but as UTF-8 with "\\n" line ends. A clean file is not copied."""
    unmarked = raw.removeprefix(codecs.BOM_UTF8)
    if unmarked.isascii() and _marked_encoding(unmarked) is None:
        raw, encoding = unmarked, "utf-8"
    else:
        text, encoding = decode_text(raw)
        raw = text.encode()
    if b"\r" in raw:
        if not re.search(rb"\r(?:[^\r\n]|\Z)", raw):  # CRLF, or the CRCRLF of a double conversion
            return raw.replace(b"\r", b""), encoding
        raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw, encoding


def _marked_encoding(raw: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > max(min(len(raw), 2000) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(sample: bytes) -> str:
    """Statistical detectors misjudge a file of digits with one degree sign, so they come last."""
    if re.search(b"(?:%s){2}" % _KANA_OR_COMMON_KANJI, sample) and _is_cp932(sample):
        return "cp932"
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    best = from_bytes(words, cp_isolation=["cp1251", "gb18030", "cp949", "cp932", "cp1252"]).best()
    return best.encoding if best else "cp1252"


def _is_cp932(sample: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("cp932")().decode(sample)
    except UnicodeDecodeError:
        return False
    return True
