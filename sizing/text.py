"""Turn the bytes of a user's file into text."""

import codecs


def decode_text(raw: bytes) -> tuple[str, str]:
    """The text, without any byte-order mark, and the name of its encoding."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace"), "utf-16"
    try:
        return raw.decode("utf-8-sig"), "utf-8"
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace"), "cp1252"
