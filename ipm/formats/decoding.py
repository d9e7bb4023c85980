"""Decode a file's bytes to UTF-8 with LF line ends, which all readers expect."""

from __future__ import annotations

import codecs

from ipm.formats.messages import FileError, Note, line_at

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
    codecs.BOM_UTF8: "UTF-8",
}
DOS_END_OF_FILE = b"\x1a"

# As in Windows, a byte that the code page leaves undefined stands for itself. So names that
# differ in the file still differ, whichever code page it was really written in.
WINDOWS_1252 = "".join(bytes([i]).decode("cp1252", "ignore") or chr(i) for i in range(256))


def decode(data: bytes, notes: list[Note]) -> bytes:
    text = _as_utf8(data, notes).removesuffix(DOS_END_OF_FILE)
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := text.find(b"\0")) >= 0:
        raise FileError(line_at(text, position), "a NUL byte: this is not a text file")
    return text


def _as_utf8(data: bytes, notes: list[Note]) -> bytes:
    encoding = _evident_encoding(data)
    if encoding is None and data.isascii():
        return data
    try:
        return data.decode(encoding or "UTF-8").lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "UTF-8", "replace").encode()
        line = line_at(before, len(before))
        if encoding is not None:
            cause = f"the file starts as {encoding}, but this line is not valid {encoding}"
            raise FileError(line, cause) from None
    notes.append(Note(line, "the text is not UTF-8, so it is read as Windows-1252"))
    return codecs.charmap_decode(data, "strict", WINDOWS_1252)[0].encode()


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # A model starts with ASCII, in which every other byte of UTF-16 is zero.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "UTF-16-LE"
    if zeros == [True, False, True, False]:
        return "UTF-16-BE"
    return None
