"""Workbooks, as openpyxl and odfpy write them."""

import io

import pandas


def workbook(suffix="xlsx", **sheets):
    stream = io.BytesIO()
    with pandas.ExcelWriter(stream, engine="odf" if suffix == "ods" else "openpyxl") as book:
        for name, rows in sheets.items():
            pandas.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return stream.getvalue()
