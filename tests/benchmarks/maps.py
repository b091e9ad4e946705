"""How the window's work on a map grows with the map.

    python -m tests.benchmarks.maps EXTRACT.osm.pbf [COPIES]

The large map is so many copies of the extract (10 unless given), side by side and joined by roads. Each case
has 100 sites and 30 CTSs, and is opened in two new windows: with nothing kept, and with what the first kept.
It runs on Linux, whose figure of a process's peak memory it reads.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.control import Control
from core.incident.records import Cts, Incident, Scenario, Settings, Site, Team
from core.incident.validation import to_document
from core.roads.geometry import Area
from core.roads.source import MapSource
from core.roads.streets import Road, Trait

SITES, CTSS = 100, 30


def write_copies(extract, shifts, ends, path):
    """Through osmium's text format. Each copy's node nearest to one end is joined to the next's other end."""
    import osmium

    text = path.with_suffix(".opl")
    with osmium.SimpleWriter(osmium.io.File(str(text), "opl,add_metadata=false")) as writer:
        osmium.apply(str(extract), writer)
    lines = text.read_text(encoding="utf-8").splitlines()
    nodes = [re.fullmatch(r"n(\d+) (\S+) x(\S+) y(\S+)", line).groups() for line in lines if line[0] == "n"]
    points = np.array([(float(y), float(x)) for _, _, x, y in nodes])
    parts = [
        re.split(
            r"(?m)(?:(?<=^[wr])|(?<=[NM,][nwr]))(\d+)(?=[ ,@\n])",
            "".join(f"{x}\n" for x in lines if x[0] == kind),
        )
        for kind in "wr"
    ]
    old = [np.array(ids, dtype=np.int64) for ids in ([node[0] for node in nodes], *(p[1::2] for p in parts))]
    every = np.unique(np.concatenate(old))
    node_ids, *other_ids = (np.searchsorted(every, ids) + 1 for ids in old)
    first, last = (node_ids[np.hypot(*(points - end).T).argmin()] for end in ends)
    offsets = np.arange(len(shifts)) * len(every)
    with open(text, "w", encoding="utf-8") as file:
        for offset, shift in zip(offsets, shifts, strict=True):
            for number, node, (y, x) in zip(
                (node_ids + offset).tolist(), nodes, (points + shift).tolist(), strict=True
            ):
                file.write(f"n{number} {node[1]} x{x:.7f} y{y:.7f}\n")
        for own, ids in zip(parts, other_ids, strict=True):
            for offset in offsets:
                own[1::2] = map(str, (ids + offset).tolist())
                file.write("".join(own))
            for n, (a, b) in enumerate(pairwise(offsets) if own is parts[0] else (), 1):
                file.write(f"w{len(shifts) * len(every) + n} Thighway=primary Nn{last + a},n{first + b}\n")
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(text), writer)


def peak_megabytes(*, control=None):
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def in_a_window(file, points, again):
    """What the user waits for, in seconds on the clock."""
    from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from gui.tasks import Task
    from gui.views.map.banner import MapBanner
    from gui.views.map.view import MapView
    from gui.window import MainWindow

    def until(condition):
        began = time.monotonic()
        while not condition():
            app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            assert not view.reader.failure, view.reader.failure
        return time.monotonic() - began

    app, window = QApplication([]), MainWindow()
    window.resize(1366, 700)
    window.show()
    view, workspace, found, ticks = window.findChild(MapView), window.workspace, {}, []
    timer = QTimer(interval=5, timeout=lambda: ticks.append(time.monotonic()))
    timer.start()
    incident = Incident(
        tuple(Site(f"Site {n}", 20, 4, *point) for n, point in enumerate(points[:SITES])),
        tuple(Cts(f"CTS {n}", "existing", 5, 8, *point) for n, point in enumerate(points[SITES:])),
        (Team("Rescue", "SAR", 20, at="Site 0"), Team("Medics", "medical", 10)),
        (Scenario("Only", 1, 0.3),),
        settings=Settings(map_file=file, team_travel="by road"),
    )
    began = time.monotonic()
    workspace.adopt(to_document(incident), modified=False)
    window.show_view(view)
    canvas = view.canvas
    until(lambda: canvas.has_streets and workspace.incident.road_times)
    found["open"], found["points"] = time.monotonic() - began, len(canvas.atlas.roads.km)
    until(lambda: not view.reader.busy and time.monotonic() > began + found["open"] + 2)

    bridges = np.argsort(-canvas.atlas.roads.span * (canvas.atlas.traits & Trait.BRIDGE > 0))
    bridge = canvas.atlas.roads[bridges[int(again)]]  # one whose closing has not been kept
    canvas.go_to(bridge, 2)
    until(lambda: canvas.has_streets)
    view.tools.actions["closure"].trigger()
    began, left = time.monotonic(), Qt.MouseButton.LeftButton
    QTest.mouseClick(canvas, left, pos=QPointF(*canvas.view.pixels(bridge[len(bridge) // 2])).toPoint())
    until(window.findChild(MapBanner).heading.isVisible)
    found["closure"] = time.monotonic() - began

    canvas.fit()
    ticks.clear()
    for _ in range(5):  # from the whole map down to the streets
        canvas.aiming = True  # so that no place is picked up
        QTest.mousePress(canvas, left, pos=QPoint(500, 250))
        canvas.aiming = False
        for step in range(1, 40):
            QTest.mouseMove(
                canvas, QPoint(500, 250) + (QPointF(np.sin(step / 6.4), np.sin(step / 3.2)) * 150).toPoint()
            )
            next_move = time.monotonic() + 0.016
            until(lambda next_move=next_move: time.monotonic() > next_move)
        QTest.mouseRelease(canvas, left, pos=QPoint(-1, -1))
        until(lambda: canvas.has_streets)
        canvas.go_to(canvas.view.flat.to_km(points[0]), canvas.view.height / canvas.view.scale / 4)
    found["stall"] = np.diff(ticks).max()

    Task(window, peak_megabytes, pool="map").ended.connect(lambda ending: found.update(worker=ending.result))
    until(lambda: "worker" in found)
    workspace.history.setClean()
    window.close()
    return found | {"window": peak_megabytes()}


def measure(name, file, points):
    with tempfile.TemporaryDirectory() as home:
        command = [
            sys.executable,
            "-m",
            "tests.benchmarks.maps",
            "--window",
            str(file),
            json.dumps(points.tolist()),
        ]
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "FIRSTHOURS_HOME": home}
        first = json.loads(subprocess.check_output(command, env=environment))
        after = json.loads(subprocess.check_output([*command, "again"], env=environment))
    figures = (
        f"{file.stat().st_size / 1e6:5.1f} MB, {first['points']:9,} points",
        f"first {first['open']:5.1f} s, after {after['open']:4.1f} s",
        f"closure {first['closure']:4.1f} s, or after reopening {after['closure']:4.1f} s",
        f"stall {1000 * max(first['stall'], after['stall']):3.0f} ms",
        f"worker {first['worker']:4.0f} MB, window {first['window']:4.0f} MB",
    )
    print(f"{name:24}", *figures, sep=" | ", flush=True)
    return first


def main(extract, copies):
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FIRSTHOURS_HOME"] = folder
        source = MapSource.around(str(extract), ())
        roads = MapSource(source.extract, Area(-90, -180, 90, 180)).streets(Control()).roads
        on_streets = roads.points[np.isin(roads.kind[roads.line], (Road.SECONDARY, Road.TERTIARY))]
        points, across = random.choice(on_streets, SITES + CTSS, replace=False), -(-copies // 2)
        cells = [(n // across, n % across if n < across else -1 - n % across + across) for n in range(copies)]
        shifts, large = np.ptp(roads.points, axis=0) * cells, Path(folder) / "large.osm.pbf"
        middle = on_streets[np.abs(on_streets - on_streets.mean(axis=0)).sum(axis=1).argsort()[:2]]
        write_copies(extract, shifts, middle, large)
        one = measure("The extract", extract, points)
        many = measure(f"{copies} copies", large, points + shifts[np.arange(len(points)) % copies])
        measure("Incident in one of them", large, points)
    print("Ratios:", ", ".join(f"{key} {many[key] / one[key]:.1f}" for key in one))


if __name__ == "__main__":
    if sys.argv[1] == "--window":
        print(json.dumps(in_a_window(sys.argv[2], json.loads(sys.argv[3]), again=bool(sys.argv[4:]))))
    else:
        main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 10)
