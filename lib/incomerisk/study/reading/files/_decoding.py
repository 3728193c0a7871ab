"""From a text file's bytes to UTF-8."""

import codecs
import gzip
import zlib
from pathlib import Path

import pyarrow as pa

from incomerisk._errors import InputError
from incomerisk.study import _limits

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_BLOCK = 1 << 24


def read_utf8(path: Path, encoding: str | None, table: str) -> tuple[bytes, bool]:
    """The file's text with Unix line ends, and whether its code page had to be assumed."""
    data = _read_bytes(path)
    assumed = False
    known = _marked_encoding(data)
    # Accented text in a code page is all but never valid UTF-8, so one study can have files of both kinds.
    if encoding and not known and (data.isascii() or not _is_utf8(data)):
        known = encoding
    if known:
        try:
            data = data.decode(known).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"row {line} is not valid {known}. Save the file as CSV UTF-8, or correct "
                f"tables.{table}.encoding."
            ) from None
    elif not _is_utf8(data):
        data, assumed = data.decode("cp1252", errors="replace").encode(), True
    if b"\0" in data:
        raise InputError("it holds binary data and is not a CSV file. Save it as CSV UTF-8.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), assumed


def _read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        is_compressed = file.read(2) == b"\x1f\x8b"
    if not is_compressed:
        return path.read_bytes()
    blocks, size = [], 0
    try:
        with gzip.open(path) as unpacked:
            while block := unpacked.read(_BLOCK):
                size += len(block)
                _limits.refuse_above(_limits.FILE_BYTES, size, "bytes once decompressed")
                blocks.append(block)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError("the compressed file is damaged or incomplete. Copy or export it again.") from None
    return b"".join(blocks)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows as a zero beside each ASCII character.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(len(data[:400]) // 4, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True
