"""Critical planes of simulated non-proportional histories, against a fine scan of planes.

Times are of the processor. Run it with OMP_NUM_THREADS=1.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from analysis.fatigue.life.planes import critical_plane
from analysis.fatigue.life.planes_findley import findley_constants, findley_plane
from testing.formats.loads.tensors import read_tensors
from tests.analysis.fatigue.life.tensor_cases import scan, wandering

K = findley_constants(0.58)[0]


def write(path: Path, histories: np.ndarray) -> None:
    places = np.indices(histories.shape[:2]).reshape(2, -1).T + 1
    table = np.column_stack([places, histories.reshape(-1, 6)])
    header = "node,step,SXX,SYY,SZZ,SXY,SYZ,SZX"
    np.savetxt(path, table, "%.6g", ",", header=header, comments="")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=720)
    parser.add_argument("--checked", type=int, default=25, help="nodes that are also scanned")
    parser.add_argument("--degrees", type=float, default=2, help="the scan's spacing")
    given = parser.parse_args()
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tensors.csv")
        write(path, np.array([wandering(rng, given.steps) for _ in range(given.nodes)]))
        marks = [time.process_time()]
        histories = read_tensors(path).stress_mpa
    marks.append(time.process_time())
    planes = [critical_plane(each) for each in histories]
    marks.append(time.process_time())
    findleys = [findley_plane(each, K) for each in histories]
    marks.append(time.process_time())
    chosen = rng.choice(given.nodes, min(given.checked, given.nodes), replace=False)
    scans = np.array([scan(histories[n], K, given.degrees) for n in chosen])
    marks.append(time.process_time())
    reading, critical, findley, scanning = np.diff(marks)
    scanning *= given.nodes / len(chosen)
    print(f"{given.nodes:,} nodes of {given.steps} steps: read in {reading:.1f} s")
    ours = np.array(
        [
            (
                np.ptp(planes[n].shear(each)) / 2,
                np.ptp(findleys[n].shear(each)) / 2 + K * findleys[n].tension(each).max(),
            )
            for n, each in zip(chosen, histories[chosen], strict=True)
        ]
    )
    for name, seconds, errors in zip(
        ("Critical plane", "Findley"), (critical, findley), (ours / scans - 1).T, strict=True
    ):
        print(
            f"{name}: {seconds:.1f} s, {scanning / seconds:.0f}× a scan at {given.degrees:g}°; "
            f"{errors.min():+.3%} to {errors.max():+.3%} from it on {len(chosen)} nodes"
        )
