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
_USUAL_WORDS = {
    "cp932": "日時 日付 時刻 風速 風向 出力 日射 発電",
    "gb18030": "时间 日期 风速 风向 功率 出力 辐照 辐射 发电",
    "cp949": "일시 날짜 시간 풍속 풍향 출력 일사 발전",
    "cp950": "時間 日期 風速 風向 功率 日射 發電",
    "cp1251": "время дата скорость мощность ветер",
    "cp1250": "prędkość rychlosť větru",
    "cp1254": "hızı",
}


def decode_text(raw: bytes, given: str | None = None) -> tuple[str, str]:
    """The text, without any byte-order mark, and its encoding. A given one must fit throughout."""
    encoding = given or _marked_encoding(raw)
    if encoding is None:
        try:
            return raw.decode("utf-8"), "utf-8"
        except UnicodeDecodeError as error:
            encoding = _likely_encoding(raw, error.start)
    # Files joined end to end carry a mark at each joint.
    return raw.decode(encoding, "strict" if given else "replace").replace("\ufeff", ""), encoding


def as_utf8(raw: bytes, given: str | None = None) -> tuple[bytes, str]:
    """Like `decode_text`, but as UTF-8 with "\\n" line ends. A clean file is not copied."""
    unmarked = raw.removeprefix(codecs.BOM_UTF8)
    if not given and unmarked.isascii() and _marked_encoding(unmarked) is None:
        raw, encoding = unmarked, "utf-8"
    else:
        text, encoding = decode_text(raw, given)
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


def _likely_encoding(raw: bytes, first_fault: int) -> str:
    """A stray byte or a cut-off character does not stop a file from being UTF-8."""
    line_start = max(raw.rfind(end, 0, first_fault) for end in (b"\n", b"\r")) + 1
    sample = raw[max(line_start, first_fault - 1000) :][:_SAMPLE_BYTES]
    faults = sample.decode(errors="replace").count("\ufffd")
    is_mostly_sound = len(re.findall(rb"[\x80-\xff]", sample)) >= 5 * faults
    return "utf-8" if is_mostly_sound or not raw[:line_start].isascii() else _code_page(sample)


def _code_page(sample: bytes) -> str:
    """Statistical detectors misjudge a file of digits with a few short names, so they come last."""
    words = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    for encoding, usual in _USUAL_WORDS.items():
        text = words.decode(encoding, errors="replace").lower()
        if any(word in text for word in usual.split()):
            return encoding
    if re.search(b"(?:%s){2}" % _KANA_OR_COMMON_KANJI, sample) and _is_cp932(sample):
        return "cp932"
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    candidates = ["cp1251", "gb18030", "cp932", "cp1252"]
    # Chinese read as Korean is a mix of Hangul and ideographs, which Korean headers are not.
    if not re.search("[\u4e00-\u9fff\uf900-\ufaff]", words.decode("cp949", errors="replace")):
        candidates.append("cp949")
    best = from_bytes(words, cp_isolation=candidates).best()
    return best.encoding if best else "cp1252"


def _is_cp932(sample: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("cp932")().decode(sample)
    except UnicodeDecodeError:
        return False
    return True
