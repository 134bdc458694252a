"""Writers of small sheets in every format that is read.

The `rows` go on the worksheet Data, of which the rows numbered in `hidden` are hidden. The `old`
rows go on a hidden worksheet before it, named Old.
"""

import re
import struct
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt


class Shown(NamedTuple):
    value: float
    format: str = "0%"


class Formula(NamedTuple):
    value: float | str | None


DIV0, UNCALCULATED = Formula("#DIV/0!"), Formula(None)


def write_xlsx(path, rows, merges=(), hidden=(), old=()):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Other").write_formula("B2", "=1/0", None, "#DIV/0!")
        if old:
            sheet = book.add_worksheet("Old")
            sheet.hide()
            for r, row in enumerate(old):
                sheet.write_row(r, 0, row)
        sheet = book.add_worksheet("Data")
        for r in hidden:
            sheet.set_row(r, options={"hidden": True})
        for merge in merges:
            sheet.merge_range(*merge, "")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, Formula):
                    sheet.write_formula(r, c, "=Z9", None, cell.value or 0)
                elif isinstance(cell, Shown):
                    sheet.write(r, c, cell.value, book.add_format({"num_format": cell.format}))
                else:
                    sheet.write(r, c, cell)


def write_xls(path, rows, merges=(), hidden=(), old=()):
    book = xlwt.Workbook()
    book.add_sheet("Other").row(1).set_cell_error(1, "#DIV/0!")
    if old:
        sheet = book.add_sheet("Old")
        sheet.visibility = 1
        for r, row in enumerate(old):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for r in hidden:
        sheet.row(r).hidden = True
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell == DIV0:
                sheet.row(r).set_cell_error(c, "#DIV/0!")
            elif cell == UNCALCULATED:
                sheet.write(r, c, xlwt.Formula("Z9"))
            elif isinstance(cell, Shown):
                sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str=cell.format))
            else:
                sheet.write(r, c, cell)
    book.save(path)


ODS_HIDDEN_STYLE = (
    '<style:style style:name="unseen" style:family="table">'
    '<style:table-properties table:display="false"/></style:style>'
)


def ods_style(number, code):
    commas, text = re.fullmatch(r'[0.]+(,*) ?"?(.*?)"?', code).groups()
    return (
        f'<number:number-style style:name="n{number}">'
        f'<number:number number:display-factor="{1000 ** len(commas)}"/>'
        f"<number:text>{text}</number:text></number:number-style>"
        f'<style:style style:name="c{number}" style:family="table-cell" '
        f'style:data-style-name="n{number}"/>'
    )


def write_ods(path, rows, merges=(), hidden=(), old=()):
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
        f'table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merges
    }

    styles = []

    def written(cell, span):
        kind, text = "office:value-type", ""
        if cell == DIV0:
            held = f'table:formula="of:=1/0" {kind}="string" office:string-value=""'
            text = "<text:p>#DIV/0!</text:p>"
        elif cell == UNCALCULATED:
            held = 'table:formula="of:=[.Z9]"'
        elif isinstance(cell, Shown) and "%" in cell.format:
            held = f'{kind}="percentage" office:value="{cell.value}"'
        elif isinstance(cell, Shown) and ":" not in cell.format:
            held = f'table:style-name="c{len(styles)}" {kind}="float" office:value="{cell.value}"'
            styles.append(ods_style(len(styles), cell.format))
        elif isinstance(cell, Shown):
            hours, minutes = divmod(round(cell.value * 1440), 60)
            held = f'{kind}="time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
        elif isinstance(cell, str):
            held, text = (
                (f'{kind}="string"', f"<text:p>{escape(cell)}</text:p>") if cell else ("", "")
            )
        else:
            held = f'{kind}="float" office:value="{cell}"'
        return f"<table:table-cell {held} {span}>{text}</table:table-cell>"

    def table(name, rows, style="seen"):
        lines = (
            "".join(written(cell, spans.get((r, c), "")) for c, cell in enumerate(row))
            for r, row in enumerate(rows)
        )
        seen = dict.fromkeys(hidden, 'table:visibility="collapse"')
        body = "".join(
            f"<table:table-row {seen.get(r, '')}>{line}</table:table-row>"
            for r, line in enumerate(lines)
        )
        return f'<table:table table:name="{name}" table:style-name="{style}">{body}</table:table>'

    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        tables = table("Other", [[DIV0]]) + table("Data", rows)
        if old:
            tables = ODS_HIDDEN_STYLE + table("Old", old, "unseen") + tables
        package.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
        package.writestr("styles.xml", f"<office:styles>{''.join(styles)}</office:styles>")


def write_xlsb(path, rows, merges=(), hidden=(), old=()):
    def record(kind, body=b""):
        head = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*head, len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def links(**targets):
        kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        types = {"old": "worksheet"}
        each = (
            f'<Relationship Id="{kind}" Type="{kinds}/{types.get(kind, kind)}" Target="{target}"/>'
            for kind, target in targets.items()
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    codes = []

    def cells(rows):
        size = struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)
        sheet = record(129) + record(148, size) + record(145)
        for r, row in enumerate(rows):
            sheet += record(0, struct.pack("<I7xB5x", r, 0x10 if r in hidden else 0))
            for c, cell in enumerate(row):
                if cell == DIV0:
                    sheet += record(3, struct.pack("<IIB", c, 0, 7))
                elif isinstance(cell, Shown):
                    codes.append(cell.format)
                    sheet += record(5, struct.pack("<IId", c, len(codes), cell.value))
                elif cell == "":
                    sheet += record(1, struct.pack("<II", c, 0))
                elif isinstance(cell, str):
                    sheet += record(6, struct.pack("<II", c, 0) + text(cell))
                else:
                    sheet += record(5, struct.pack("<IId", c, 0, cell))
        sheet += record(146)
        return sheet

    sheet, old_sheet = cells(rows), old and cells(old)
    if merges:
        sheet += record(177, struct.pack("<I", len(merges)))
        for top, left, bottom, right in merges:
            sheet += record(176, struct.pack("<4I", top, bottom, left, right))
        sheet += record(178)
    ids = range(164, 164 + len(codes))
    formats = (record(44, struct.pack("<H", n) + text(c)) for n, c in zip(ids, codes, strict=True))
    styles = record(615, struct.pack("<I", len(codes))) + b"".join(formats) + record(616)
    styles += record(617, struct.pack("<I", len(codes) + 1))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, n)) for n in (0, *ids))
    book = record(156, struct.pack("<II", 0, 1) + text("worksheet") + text("Data"))
    if old:
        book = record(156, struct.pack("<II", 1, 2) + text("old") + text("Old")) + book
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("_rels/.rels", links(officeDocument="xl/workbook.bin"))
        package.writestr("xl/workbook.bin", book + record(144) + record(157) + record(132))
        package.writestr(
            "xl/_rels/workbook.bin.rels",
            links(worksheet="worksheets/1.bin", old="worksheets/2.bin", styles="styles.bin"),
        )
        if old:
            package.writestr("xl/worksheets/2.bin", old_sheet + record(130))
        package.writestr("xl/styles.bin", styles + record(618))
        package.writestr("xl/worksheets/1.bin", sheet + record(130))


def write_csv(path, rows, merges=(), hidden=()):
    def written(cell):
        if isinstance(cell, Shown) and "%" in cell.format:
            return f"{100 * cell.value:g}%"
        if isinstance(cell, Shown):
            return "{}:{:02}:00".format(*divmod(round(cell.value * 1440), 60))
        return str(cell.value if isinstance(cell, Formula) else cell)

    path.write_text("\n".join(",".join(map(written, row)) for row in rows), encoding="utf-8")


WRITERS = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "xlsm": write_xlsx,
    "xlsb": write_xlsb,
    "xls": write_xls,
    "ods": write_ods,
}
WORKBOOKS = [form for form in WRITERS if form != "csv"]
