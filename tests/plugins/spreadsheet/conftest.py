import openpyxl
import pytest

from tests.sheet_days import VISITS, WORKERS
from wsrp_framework import load_instance


@pytest.fixture
def folder(tmp_path):
    def load(delimiter=",", encoding="utf-8", file=str, **tables):
        path = tmp_path / str(len(list(tmp_path.iterdir()))) / "day"
        path.mkdir(parents=True)
        for name, rows in ({"visits": VISITS, "workers": WORKERS} | tables).items():
            if rows is None:
                continue
            lines = [delimiter.join(f'"{c}"' if delimiter in c else c for c in row) for row in rows]
            text = rows if isinstance(rows, str) else "\r\n".join(lines)
            (path / file(f"{name}.csv")).write_bytes(text.encode(encoding))
        return load_instance(path)

    return load


@pytest.fixture
def workbook(tmp_path):
    def load(touch=lambda book: None, **tables):
        book = openpyxl.Workbook()
        for name, rows in ({"visits": VISITS, "workers": WORKERS} | tables).items():
            if rows is None:
                continue
            sheet = book.create_sheet(f" {name.title()}")
            for row in rows:
                sheet.append(row)
        touch(book)
        book.save(tmp_path / "day.xlsx")
        return load_instance(tmp_path / "day.xlsx")

    return load
