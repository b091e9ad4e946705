"""Distances beside those of Routino, an independent router (Debian's package routino).

    python -m tests.benchmarks.routino EXTRACT.osm.pbf [PAIRS]

The pairs are junctions of ordinary streets, drawn at random, a kilometre or more apart. Routino is told to
ignore turn restrictions and to like all roads alike, as First Hours does.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from core.control import Control
from core.roads.network import Network
from core.roads.source import MapSource
from core.roads.streets import SPEEDS, Road, Trait

HIGHWAYS = "motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service"


def routino_km(folder, origin, destination, way):
    ends = [
        f"--{axis}{n}={x}"
        for n, end in ((1, origin), (2, destination))
        for axis, x in zip(("lat", "lon"), end, strict=True)
    ]
    alike = [f"--highway-{highway}=100" for highway in HIGHWAYS]
    alike += [f"--property-{name}=50" for name in ("multilane", "bridge", "tunnel")]
    options = "--profile=motorcar", "--turns=0", "--quiet", "--output-text-all", "--output-stdout"
    command = ["routino-router", f"--dir={folder}", f"--{way}", *options, *alike, *ends]
    ran = subprocess.run(command, capture_output=True, text=True)
    return float(ran.stdout.splitlines()[-1].split("\t")[6]) if ran.returncode == 0 else np.nan


def main(extract, count, folder):
    subprocess.run(
        ["planetsplitter", f"--dir={folder}", "--prune-none", str(extract)], check=True, capture_output=True
    )
    streets = MapSource.around(str(extract), ()).streets(Control())
    roads, random = streets.roads, np.random.default_rng(0)
    ordinary = (roads.kind == Road.STREET) & (streets.traits & Trait.NO_STOPPING == 0)
    points = roads.points[ordinary[roads.line] & (np.bincount(streets.nodes)[streets.nodes] > 1)]
    quickest, shortest = Network(streets), Network(streets, np.ones_like(SPEEDS))
    points = points[quickest.snap(points)[1] < 1]
    pairs = random.choice(points, (3 * count, 2)).tolist()
    pairs = [pair for pair in pairs if np.hypot(*np.diff(streets.flat.to_km(pair), axis=0)[0]) > 1][:count]
    theirs = {
        way: np.array([routino_km(folder, *pair, way) for pair in pairs]) for way in ("shortest", "quickest")
    }
    for name, network, way in (
        ("Shortest", shortest, "shortest"),
        ("As planned", quickest, "shortest"),
        ("As planned", quickest, "quickest"),
    ):
        ours = np.array([network.km([a], [b], (), Control()).item() for a, b in pairs])
        off = np.abs(ours / theirs[way] - 1)[np.isfinite(theirs[way])]
        print(
            f"{name} against Routino's {way}, {len(off)} of {len(pairs)} pairs: median {np.median(off):.2%}, "
            f"{(off <= 0.03).sum()} within 3%, {(off <= 0.1).sum()} within 10%, worst {off.max():.1%}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FIRSTHOURS_HOME"] = home
        main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 200, home)
