"""Workbooks for tests, written without the product's writer."""

from datetime import time, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill

SITES = ["Site", "Latitude", "Longitude", "Casualties", "Rescue rate (per hour)"]
CTSS = [
    "CTS",
    "Type",
    "Latitude",
    "Longitude",
    "Opens at (min)",
    "Red rate (per hour)",
    "Yellow rate (per hour)",
]


def clean_sheets():
    return {
        "Sites": [
            list(SITES),
            ["007", 40.015, 29.001, 1200, 16],
            ["NA", 40.02, 29.02, 35.5, 20],
            ["1", 40.003, 29.03, 20, 12],
            ["Çarşı مدرسه", 40.01, 29.01, 8, 12],
        ],
        "CTSs": [
            list(CTSS),
            ["State Clinic", "existing", 40.012, 29.012, 0, 10, 16],
            ["Field", "temporary", 40.003, 29.024, 90, 8, 12],
        ],
        "Teams": [
            ["Team", "Type", "Count", "Available from (min)", "At", "Stays"],
            ["Fire", "SAR", 2, 0, "007", "no"],
            ["Ward", "medical", 1, 1500, "State Clinic", "yes"],
        ],
        "Scenarios": [
            ["Scenario", "Probability", "Casualty factor", "Red share"],
            ["Mild", 0.8, 0.625, 0.2],
            ["Severe", 0.2, 1.2, 0.4],
        ],
        "Links": [
            ["Site", "CTS", "Scenario", "Travel (min)"],
            ["1", "Field", "Severe", 12.5],
            ["NA", "Field", "Severe", 7],
        ],
        "Settings": [["Setting", "Value"], ["Incident time", "04:17"], ["Periods", 60], ["Gap", 0.02]],
    }


def workbook_of(sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        worksheet = workbook.create_sheet(name)
        for row in rows:
            worksheet.append(row)
    return workbook


def saved(workbook, folder, name="incident.xlsx"):
    workbook = workbook_of(workbook) if isinstance(workbook, dict) else workbook
    workbook.save(folder / name)
    return folder / name


def rewritten(path, change):
    """Changes the XML inside a workbook: `change(part's name, text)` gives the new text."""
    with ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, change(name, text))
    return path


def strict(name, xml):
    return xml.replace(
        "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
        "http://purl.oclc.org/ooxml/spreadsheetml/main",
    ).replace(
        "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
        "http://purl.oclc.org/ooxml/officeDocument/relationships",
    )


def untidy():
    """The same incident as `clean_sheets`, as someone might keep it.

    samples/untidy.* are this workbook as LibreOffice saves it: `soffice --headless --convert-to ods`.
    """
    workbook = workbook_of(clean_sheets() | {"Notes": [["Radio", 7], ["Twice", "=B1*2"]]})
    sites, ctss, teams, scenarios, links, settings, _ = workbook
    sites["A2"], sites["A4"], sites["D2"], sites["D3"] = 7, 1, "=600*2", "35,5"
    sites["A2"].number_format = "000"
    sites["F1"], sites["F2"], sites["F3"] = "Checked", True, '=""'
    sites.append(["Total", None, None, "=SUM(D4:D7)"])
    sites.insert_rows(1, 2)
    sites["A1"], sites["A1"].font = "Sites, as reported", Font(bold=True)
    sites.merge_cells("A1:E1")
    sites["A60000"].fill = PatternFill("solid", fgColor="FFFFFF00")
    ctss["E3"], teams["D3"], teams["F3"], teams["E2"] = time(1, 30), timedelta(hours=25), True, "007 "
    links["D2"], links["D2"].number_format = time(0, 12, 30), "mm:ss"
    links.merge_cells("C2:C3")
    for cell in ("B2", "B3", "C3", "D2"):
        scenarios[cell].number_format = "0%"
    settings["B2"], settings["B4"].number_format = time(4, 17), "0.0%"
    return workbook


def faulty():
    """Its samples/faulty.* are made as the untidy ones are."""
    workbook = workbook_of(clean_sheets())
    sites = workbook["Sites"]
    sites["B2"], sites["D3"], sites["A4"], sites["D5"] = "=1/0", "=NA()", '=1/0&"x"', 0.2
    sites["D5"].number_format = "0%"
    return workbook
