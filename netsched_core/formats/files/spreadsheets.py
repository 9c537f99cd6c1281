"""Excel workbooks, old and new, as sheets of text."""

import io
import re
from datetime import timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from netsched_core.formats.files.workbook_parts import SheetSurvey
from netsched_core.formats.files.xlsb_survey import survey_binary_workbook
from netsched_core.formats.files.xlsx_survey import padded_digits, survey_workbook
from netsched_core.formats.questions.record import Reviews
from netsched_core.formats.sheet import Sheet, check_extent
from netsched_core.formats.sources import SAVE_AGAIN, Allowance, FileError, SourceFile

XLS_MAGIC = b"\xd0\xcf\x11\xe0"


def read_xlsx(file: SourceFile, reviews: Reviews, allowance: Allowance) -> list[Sheet]:
    return _loaded(file, *survey_workbook(file.data, allowance), reviews)


def read_xlsb(file: SourceFile, reviews: Reviews, allowance: Allowance) -> list[Sheet]:
    return _loaded(file, *survey_binary_workbook(file.data, allowance), reviews)


def _loaded(
    file: SourceFile, data: bytes, surveys: dict[str, SheetSurvey], reviews: Reviews
) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = {m.name for m in book.sheets_metadata if m.visible == SheetVisibleEnum.Visible}
        loaded = {name: book.get_sheet_by_name(name) for name in surveys}
        values = {name: page.to_python(skip_empty_area=False) for name, page in loaded.items()}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the Rust loader is not an Exception.
        raise FileError("The workbook is damaged.", SAVE_AGAIN) from None
    sheets = []
    for name, survey in surveys.items():
        rows: list[list[Any]] = values.pop(name)
        for (row, column), fault in survey.faults.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = fault
        for (row, column), digits in survey.padding.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = _padded(rows[row][column], digits)
        merged = [(*first, *last) for first, last in loaded[name].merged_cell_ranges or ()]
        review = reviews.open(file.name, name)
        sheet = Sheet.from_values(review, rows, merged=merged, hidden=name not in shown)
        sheet.shading, sheet.hidden_rows = survey.shading, frozenset(survey.hidden_rows)
        sheet.stated |= {"epoch": "1904"} if survey.is_from_1904 else {}
        sheets.append(sheet)
    return sheets


def read_xls(file: SourceFile, reviews: Reviews, allowance: Allowance) -> list[Sheet]:
    # Unlike calamine, xlrd shows error cells and formats, and holds only the cells that exist.
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in file.data:
        raise FileError("The workbook has a password.", "Save a copy without one.")
    try:
        book = xlrd.open_workbook(
            file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        formats = [book.format_map[style.format_key].format_str for style in book.xf_list]
        digits = [padded_digits(text) for text in formats]
        fills = [_xls_fill(style.background, book) for style in book.xf_list]

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
                # Excel stores a time as a fraction of a day.
                if cell.value < 1 or re.search(r"(?i)\[[hms]+]", formats[cell.xf_index]):
                    return timedelta(days=cell.value)
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            return _padded(cell.value, digits[cell.xf_index])

        pages = []
        for page in book.sheets():
            filled = sum(page.row_len(row) for row in range(page.nrows))
            check_extent(page.nrows, page.ncols, filled, page.name)
            allowance.span(page.nrows * page.ncols, filled)
            cells = list(page.get_rows())
            shaded = (
                (r, c, fills[cell.xf_index])
                for r, row in enumerate(cells)
                for c, cell in enumerate(row)
            )
            shading = {(r, c): fill for r, c, fill in shaded if fill}
            pages.append((page, [[value(cell) for cell in row] for row in cells], shading))
    except FileError:
        raise
    except Exception:  # xlrd lets every kind of error out of a damaged file.
        remedy = "Open it in Excel and save it as .xlsx, without a password."
        raise FileError("The workbook is damaged or has a password.", remedy) from None
    return [
        Sheet.from_values(
            reviews.open(file.name, page.name),
            rows,
            merged=[(top, left, low - 1, right - 1) for top, low, left, right in page.merged_cells],
            shading=shading,
            hidden_rows=frozenset(row + 1 for row, info in page.rowinfo_map.items() if info.hidden),
            hidden=bool(page.visibility),
            stated={"epoch": "1904"} if book.datemode else {},
        )
        for page, rows, shading in pages
    ]


def _xls_fill(background: Any, book: Any) -> int:
    color = background.pattern_colour_index
    is_white = book.colour_map.get(color) == (255, 255, 255)
    return 0 if is_white or not background.fill_pattern else int(color) + 1


def _padded(value: Any, digits: int) -> Any:
    """A DES number stored as 900101 and shown as 0900101 is the id that the planner sees."""
    if digits and isinstance(value, int | float) and value >= 0 and float(value).is_integer():
        return f"{int(value):0{digits}d}"
    return value
