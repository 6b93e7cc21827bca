"""Write the example workbooks in converters/steplift/examples, each of an invented airline.

python -m tools.workbook
"""

import io
from datetime import date, datetime, timedelta
from pathlib import Path

import xlsxwriter

from tools import records

TARGET = Path(__file__).parent.parent / "converters" / "steplift" / "examples" / "fleet.xlsx"
ENGINE, MODULE, DISK = "TF-200", "HPT-20", "DK-2041"


def at(text):
    return datetime.fromisoformat(f"2024-{text}")


def hours(text):
    whole, minutes = text.split(":")
    return timedelta(hours=int(whole), minutes=int(minutes))


# ESN-7001 leaves MSN-101 in March, gives up its disk in the shop, and goes on MSN-102 in May.
INSTALLS = [
    ("Installed in", "Position", "Serial number", "P/N", "Installed", "Removed", "Reason"),
    ("MSN-101", "ENG-L", "ESN-7001", ENGINE, at("01-08 09:00"), at("03-11 08:00"), "vibration"),
    ("MSN-101", "ENG-L", "ESN-7005", ENGINE, at("03-11 16:00"), None, None),
    ("MSN-101", "ENG-R", "ESN-7002", ENGINE, at("01-08 13:00"), None, None),
    ("MSN-102", "ENG-L", "ESN-7003", ENGINE, at("01-09 09:00"), at("05-06 07:30"), "lease return"),
    ("MSN-102", "ENG-L", "ESN-7001", ENGINE, at("05-06 15:00"), None, None),
    ("MSN-102", "ENG-R", "ESN-7004", ENGINE, at("01-09 13:00"), None, None),
    ("ESN-7001", "HPT", "MOD-31", MODULE, at("01-03 10:00"), None, None),
    ("ESN-7005", "HPT", "MOD-35", MODULE, at("01-04 10:00"), None, None),
    ("MOD-31", "DISK-1", "DSK-0417", DISK, at("01-02 10:00"), at("03-13 09:00"), "inspection"),
    ("MOD-31", "DISK-1", "DSK-0590", DISK, at("04-22 11:00"), None, None),
    ("MOD-35", "DISK-1", "DSK-0233", DISK, at("01-02 14:00"), at("04-15 08:00"), "blade slot wear"),
    ("MOD-35", "DISK-1", "DSK-0417", DISK, at("04-15 17:00"), None, None),
]
UTILISATION = [
    ("Registration", "Date", "FH", "FC"),
    ("ZZ-ALA", date(2024, 1, 20), hours("8:30"), 4),
    ("ZZ-ALB", date(2024, 1, 21), hours("6:00"), 3),
    ("ZZ-ALA", date(2024, 2, 17), hours("10:15"), 5),
    ("ZZ-ALB", date(2024, 2, 18), hours("7:45"), 4),
    ("ZZ-ALA", date(2024, 3, 23), hours("9:00"), 4),
    ("ZZ-BRB", date(2024, 4, 20), hours("5:30"), 2),
    ("ZZ-ALA", date(2024, 4, 27), hours("11:30"), 6),
    ("ZZ-BRB", date(2024, 5, 18), hours("12:00"), 6),
    ("ZZ-ALA", date(2024, 5, 25), hours("7:15"), 3),
    ("ZZ-BRB", date(2024, 6, 15), hours("4:45"), 2),
    # A row of zeros says that an aircraft stood still for a month.
    ("ZZ-ALB", date(2024, 3, 16), hours("0:00"), 0),
    ("ZZ-ALA", date(2024, 6, 15), hours("0:00"), 0),
]
REGISTRATIONS = [
    ("MSN", "Registration", "From", "To"),
    ("MSN-101", "ZZ-ALA", date(2023, 11, 1), None),
    ("MSN-102", "ZZ-ALB", date(2023, 12, 1), date(2024, 4, 2)),
    ("MSN-102", "ZZ-BRB", date(2024, 4, 2), None),
]
TOTALS = [
    ("Serial number", "P/N", "Date", "TSN", "CSN"),
    *(
        (serial, part, date(2024, 1, 1), hours(time), cycles)
        for serial, part, time, cycles in (
            ("ESN-7001", ENGINE, "12000:00", 8000),
            ("ESN-7002", ENGINE, "9500:30", 6200),
            ("ESN-7003", ENGINE, "15200:00", 10100),
            ("ESN-7004", ENGINE, "3100:00", 2050),
            ("ESN-7005", ENGINE, "700:00", 450),
            ("MOD-31", MODULE, "12000:00", 8000),
            ("MOD-35", MODULE, "700:00", 450),
            ("DSK-0233", DISK, "14800:00", 9900),
            ("DSK-0417", DISK, "5000:00", 3300),
            ("DSK-0590", DISK, "0:00", 0),
        )
    ),
]
SHEETS = {
    "Installs": ("Engine, module and disk changes (times in UTC)", INSTALLS),
    "Utilisation": ("Daily utilisation", UTILISATION),
    "Registrations": ("Registrations", REGISTRATIONS),
    "Totals": ("Time and cycles since new", TOTALS),
}
FORMATS = {datetime: "dd mmm yyyy hh:mm", date: "dd mmm yyyy", timedelta: "[h]:mm"}


def made(sheets=SHEETS):
    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    book.set_properties({"title": "An invented airline", "created": datetime(2024, 7, 1)})
    formats = {kind: book.add_format({"num_format": code}) for kind, code in FORMATS.items()}
    for name, (title, (heads, *rows)) in sheets.items():
        sheet = book.add_worksheet(name)
        sheet.write(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
        sheet.write_row(2, 0, heads, book.add_format({"bold": True, "bottom": 1}))
        for number, row in enumerate(rows, 3):
            for column, value in enumerate(row):
                sheet.write(number, column, value, formats.get(type(value)))
        sheet.set_column(0, len(heads) - 1, 18)
        sheet.freeze_panes(3, 0)
    book.close()
    return stream.getvalue()


if __name__ == "__main__":
    TARGET.write_bytes(made())
    TARGET.with_name("records.xlsx").write_bytes(made(records.sheets()))
