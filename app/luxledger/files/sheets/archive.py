"""The zip file of a workbook. It hands out its parts without the empty cells, and within the limits.

A sheet that is formatted down to its last row has millions of empty cells. An XML parser would take
minutes over them; a pattern removes them about as fast as they are unpacked.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any

from luxledger._limits import CELLS, MB, UNPACKED_SIZE, WORKBOOK_CONTENTS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint

_XLSX_SHEET = re.compile(rb"<(\w+:|)sheetData>")
_ODS_EMPTY_ROWS = re.compile(
    rb"(?:<table:table-row[^<>]*+>(?:<table:table-cell"
    rb'(?: table:(?:style-name|number-columns-repeated|content-validation-name)="[^"<]*+")*+ ?/>)++'
    rb"</table:table-row>\s*+)++"
)


class Archive(zipfile.ZipFile):
    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(io.BytesIO(content))
        self._name = name
        self._parts: dict[str, bytes] = {}
        self._size = self._cells = 0
        # zipfile gives no more of a part than its stated size, so the stated sizes can be trusted.
        if sum(entry.file_size for entry in self.infolist()) > UNPACKED_SIZE.most * MB:
            raise BudgetError("file", name, UNPACKED_SIZE.refusal)
        if any(
            entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in self.infolist()
        ):
            raise ValueError("it is packed in a way that no spreadsheet program uses")

    def open(self, name: str | zipfile.ZipInfo, *_: Any, **__: Any) -> IO[bytes]:
        entry = self.getinfo(name) if isinstance(name, str) else name
        if entry.filename not in self._parts:
            part = self._unpacked(entry, _ods_rows_folded if entry.filename == "content.xml" else None)
            self._size += len(part)
            self._cells += part.count(b"</c>")
            if self._cells > CELLS.most:
                raise BudgetError("limit", self._name, CELLS.refusal)
            self._parts[entry.filename] = part
        return io.BytesIO(self._parts[entry.filename])

    def _unpacked(self, entry: zipfile.ZipInfo, thin: Callable[[bytes], bytes] | None) -> bytes:
        kept, size, unnumbered = [], self._size, None
        for piece in self._pieces(entry):
            if thin is None and (sheet := _XLSX_SHEET.search(piece)):
                thin = _xlsx_thinner(sheet[1])
                unnumbered = re.compile(rb"<%b(?:c|row)(?![^<>]* r=)[\s>/]" % sheet[1])
            kept.append(thin(piece) if thin else piece)
            if unnumbered and unnumbered.search(kept[-1]):  # Its place follows from the cells before it.
                return self._unpacked(entry, bytes)
            if (size := size + len(kept[-1])) > WORKBOOK_CONTENTS.most * MB:
                raise BudgetError("limit", self._name, WORKBOOK_CONTENTS.refusal)
        return b"".join(kept)

    def _pieces(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        """Yield a part in pieces that end after a row, or failing that between two tags."""
        with super().open(entry) as source:
            rest = b""
            while piece := source.read(MB):
                checkpoint(source.tell(), entry.file_size)
                piece = rest + piece
                row_end = piece.rfind(b"row>")
                end = row_end + 4 if row_end >= 0 else piece.rfind(b">") + 1 or len(piece)
                yield piece[:end]
                rest = piece[end:]
            yield rest


def _xlsx_thinner(prefix: bytes) -> Callable[[bytes], bytes]:
    def empty(tag: bytes) -> re.Pattern[bytes]:
        one = rb'<%b r="[^<>]*+>(?:(?<=/>)|</%b>)' % (tag, tag)
        return re.compile(rb"%b(?:%b)*+" % (one, one))

    cells, rows = empty(prefix + b"c"), empty(prefix + b"row")
    first, last = b"<%brow " % prefix, b"</%brow>" % prefix
    signs = (b"</%bc>" % prefix, b"sheetData")

    def thin(piece: bytes) -> bytes:
        if piece.startswith(first) and piece.endswith(last) and not any(sign in piece for sign in signs):
            return b""
        return rows.sub(b"", cells.sub(b"", piece))

    return thin


def _ods_rows_folded(piece: bytes) -> bytes:
    def fold(run: re.Match[bytes]) -> bytes:
        repeats = re.findall(rb'number-rows-repeated="([0-9]+)"', run[0])
        count = run[0].count(b"</table:table-row>") - len(repeats) + sum(map(int, repeats))
        return b'<table:table-row table:number-rows-repeated="%d"/>' % count

    return _ODS_EMPTY_ROWS.sub(fold, piece)
