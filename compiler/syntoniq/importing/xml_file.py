"""From the bytes of a MusicXML file, plain or compressed, to its tree of parts."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from syntoniq.importing import ImportingError
from syntoniq.text import limits
from syntoniq.text.diagnostics import shortened
from syntoniq.text.source import Source

_CONTAINER = "META-INF/container.xml"
_DECLARED = re.compile(r"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w-]{1,40})""")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,12}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)
"""What zipfile raises for a damaged archive. The last is for an unknown version or feature."""


def score_tree(data: bytes) -> Element:
    root = _parsed(_unpacked(data) if data.startswith(b"PK") else data)
    if root.tag == "score-timewise":
        return _by_part(root)
    if root.tag != "score-partwise":
        raise ImportingError(f"this is XML, but no MusicXML score: it is <{shortened(root.tag)}>")
    return root


@lru_cache(maxsize=1024)
def decimal(text: str | None) -> Fraction | None:
    """Parse a plain decimal number, or return None for any other text."""
    text = (text or "").strip()
    return Fraction(text) if _DECIMAL.fullmatch(text) else None


def number_in(element: Element, tag: str) -> Fraction | None:
    """Return the number in a child element, or None if that is missing or empty."""
    text = (element.findtext(tag) or "").strip()
    if (value := decimal(text)) is None and text:
        raise ImportingError(f"<{tag}> holds '{shortened(text)}', which is not a number")
    return value


def _unpacked(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            scores = [
                name
                for name in names
                if name.lower().endswith((".xml", ".musicxml"))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            if _CONTAINER in names:
                listed = _parsed(_member(archive, _CONTAINER)).iter("rootfile")
                scores[:0] = [name for file in listed if (name := file.get("full-path")) in names]
            if not scores:
                raise ImportingError("the archive holds no MusicXML score")
            return _member(archive, scores[0])
    except _ZIP_FAULTS as error:
        raise ImportingError(f"the archive is damaged: {error}") from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.flag_bits & 1:
        raise ImportingError("the archive is encrypted")
    # Python unpacks the other methods without a bound.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ImportingError("the archive is not compressed with deflate, as MusicXML requires")
    if entry.file_size > limits.FILE_BYTES:
        raise ImportingError(f"the archive unpacks to more than {limits.FILE_BYTES >> 20} MB")
    with archive.open(entry) as member:
        return member.read(limits.FILE_BYTES)


def _parsed(data: bytes) -> Element:
    def check_doctype(_name: str, _system: object, _public: object, declares: bool) -> None:
        if declares:
            raise ImportingError(
                "the file declares XML entities or defaults of its own, which could expand "
                "without limit"
            )

    text = _decoded(data)
    if not (body := text.lstrip()).startswith("<"):
        raise ImportingError("this is neither MusicXML nor a MIDI file")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = check_doctype
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(body.rstrip("\0\x1a"), True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(body))
        cause = expat.ErrorString(error.code)
        raise ImportingError(f"the XML is damaged at line {line}: {cause}") from None
    return builder.close()


def _decoded(data: bytes) -> str:
    """Decode an XML file's bytes, detecting the encoding from the bytes themselves.

    The encoding that the XML declares is used only if the bytes are not UTF, since editors often
    leave the declaration out of date.
    """
    source = Source.decode(Path(), data)
    declared = _DECLARED.match(source.text)
    if declared and not source.encoding.startswith("utf") and "utf" not in declared[1].lower():
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1]).encode().decode()
    return source.text


def _by_part(timewise: Element) -> Element:
    root = Element("score-partwise")
    root.extend(child for child in timewise if child.tag != "measure")
    parts: dict[str, Element] = {}
    for measure in timewise.iterfind("measure"):
        for part in measure.iterfind("part"):
            if (name := part.get("id", "")) not in parts:
                parts[name] = SubElement(root, "part", id=name)
            SubElement(parts[name], "measure", measure.attrib).extend(part)
    return root
