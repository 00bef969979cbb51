"""The characters of a text file, in whatever encoding it was saved."""

import codecs
import re

from transecta.errors import InputError
from transecta.readers.adapters import FORMATS
from transecta.readers.findings import Findings
from transecta.readers.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "big5", "cp949"]


def decode(source: Source, encoding: str | None, findings: Findings) -> str:
    """The text of a file: by its byte-order mark, or `encoding`, or as UTF-8, or in the likeliest code page."""
    content = source.content
    if content.startswith((b"%PDF", b"{\\rtf")):
        raise InputError("The file is a document, not data.", FORMATS, file=source.name, code="file-unsuited")
    named = next((name for mark, name in _MARKS if content.startswith(mark)), None) or encoding or _wide(content)
    try:
        text = content.decode(named or "utf-8")
    except ValueError as error:
        if named:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            remedy = "Save it as UTF-8, or set `encoding`."
            raise InputError(
                f"The text is not valid {named}.", remedy, file=source.name, row=line, code="file-unreadable"
            ) from None
        text = _decode_legacy(source, findings)
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if len(_CONTROL.findall(text[:4096])) > 4:
        raise InputError(
            "The file is not in a format that can be read.", FORMATS, file=source.name, code="file-unsuited"
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        remedy = "Remove it, or save the file again as UTF-8."
        raise InputError(
            "The text holds a zero byte: the file may be damaged.",
            remedy,
            file=source.name,
            row=line,
            code="file-unreadable",
        )
    return text.encode(errors="replace").decode() if encoding else text  # Some codecs can spell half a character.


def _wide(content: bytes) -> str | None:
    """UTF-16 without its mark: every other byte of Latin text is zero."""
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0) * 4:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) * 4 else None


def _decode_legacy(source: Source, findings: Findings) -> str:
    if declared := _XML_ENCODING.match(source.content[:200]):
        try:
            return source.content.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass
    mixed = source.content.decode("utf-8", errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed))
    if len(re.findall("[\xa0-\u024f]", mixed)) >= strays:  # UTF-8, with rows pasted in from an older program.
        findings.warn(
            "encoding-guessed",
            f"{source.name} mixes UTF-8 with another encoding, read as cp1252. Check its accented letters.",
            subject=source.name,
        )
        return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
    name = code_page(source.content)
    text = source.content.decode(name, errors="replace")
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(0, _first_high(source.content) - 20) :])
    findings.warn(
        "encoding-guessed",
        f"{source.name} is not UTF-8, and was read as {name}. If '{sample[0] if sample else ''}' is misspelt, "
        "set `encoding`; the numbers are not affected.",
        subject=source.name,
    )
    return text


def _first_high(content: bytes) -> int:
    found = re.search(rb"[\x80-\xff]", content)
    return found.start() if found else 0


def code_page(content: bytes) -> str:
    """Windows-1252, unless the text has whole words outside ASCII, as other scripts do."""
    start = _first_high(content)
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content[start : start + 200_000])
    if sum(bool(re.search(rb"[\x80-\xff]{3}", word)) for word in words) <= len(words) / 3:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
