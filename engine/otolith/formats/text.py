"""Bytes to lines of text, however the file was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and spreadsheets put in place of a blank, a minus or a quote.
_LOOK_ALIKES = {
    "\u00a0\u2007\u2009\u202f": " ",
    "\u2212": "-",
    "\u2018\u2019": "'",
    "\u201c\u201d": '"',
    "\ufeff\u200b": "",
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_BEYOND_ASCII, _STRAY_BYTE = re.compile("[^\x00-\x7f]"), re.compile("[\udc80-\udcff]")
_CAPITAL_IN_A_WORD = re.compile("[a-z][À-Þ]")
_ODD = re.compile("[^\x00-\x7f\u00a0À-ÿœŒ€£§©«»®°±²³µ·ºª¼½¿¡\u2018’“”•–—…‰™]")


def decode(content: bytes) -> str:
    """By its byte-order mark; else UTF-16 if every other byte is 0; else UTF-8 if valid; else a Western code page.

    A wrong code page can garble only names and comments, since numbers are ASCII in all of them.
    """
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if len(zeros) > 1 and zeros.count(0) > 0.8 * len(zeros):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _by_code_page(content)


def _by_code_page(content: bytes) -> str:
    """Windows-1252, unless that gives odd characters where DOS's or the Macintosh's, which Excel offers, gives none.

    A few such bytes in what is otherwise UTF-8 were typed in by another editor.
    """
    mixed = content.decode("utf-8", errors="surrogateescape")
    if len(_BEYOND_ASCII.findall(mixed[:100_000])) > 2 * len(_STRAY_BYTE.findall(mixed[:100_000])) > 0:
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
    windows, *others = (content.decode(page, errors="replace") for page in ("cp1252", "cp850", "mac_roman"))
    others.sort(key=lambda text: _CAPITAL_IN_A_WORD.search(text) is not None)
    return next((text for text in (windows, *others) if not _ODD.search(text)), windows)


def plain_characters(text: str) -> str:
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
        for characters, plain in _LOOK_ALIKES.items():
            for character in characters:
                text = text.replace(character, plain)
    return text


def lines_of(content: bytes) -> list[str]:
    """Split at any kind of line end, dropping the Ctrl-Z or zero padding with which old editors closed a file."""
    text = plain_characters(decode(content).rstrip("\x1a\x00"))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def printable(text: str, most: int = 200) -> str:
    """Users' text as it may stand in a name or a message: without control characters, and not too long."""
    clean = "".join(character if character.isprintable() else " " for character in text[: most + 1])
    return clean if len(clean) <= most else clean[: most - 1] + "…"
