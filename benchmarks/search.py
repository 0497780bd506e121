"""Time, memory and recall of a query over many pictures: search.py FOLDER-OF-PHOTOS [COUNT]."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command line and the server set it

import numpy as np
from cain.descriptors._records import NAMES, RECORD, features_of

import cain
from cain._search import fusion, searching
from cain._search.candidates import collection, unpacked
from cain._store import pictures, store, tables

QUERIES = 20
SHARES = fusion.shares_of(None, NAMES)
TOPS = {"cld": 31, "scd": 255, "csd": 255, "ehd": 7, "htd": 255}


def perturbed(real: np.ndarray, count: int, chance: np.random.Generator) -> np.ndarray:
    """Each is one real record moved up to half way to another, with noise, so that no tight clusters form."""
    first, second = real[chance.integers(0, len(real), (2, count))]
    part = chance.random((count, 1), np.float32) / 2
    for name, top in TOPS.items():
        values = first[name] * (1 - part) + second[name] * part
        values += chance.standard_normal(values.shape, np.float32) * (0.4 + 0.03 * abs(values) * (name == "csd"))
        first[name] = np.rint(values).clip(-top if name == "scd" else 0, np.maximum(top, first[name]))
    first["dcd"][..., 1:] = (first["dcd"][..., 1:] + chance.integers(-1, 2, (count, 8, 3))).clip(0, 31)
    return first


def fill(folder: str, count: int, home: str) -> None:
    cain.index(folder)
    real, chance = np.frombuffer(b"".join(row[1] for row in next(pictures.batches())), RECORD), np.random.default_rng(0)
    for start in range(len(real), count, 20_000):
        records = perturbed(real, min(20_000, count - start), chance)
        rows = [{"path": b"/%d" % number, "record": record.tobytes()} for number, record in enumerate(records, start)]
        with store().database.writing(durable=False) as connection:
            connection.execute(tables.pictures.insert(), rows)
    np.save(f"{home}/queries.npy", features_of(perturbed(real, QUERIES, chance)))
    started = time.perf_counter()
    collection().prepare()
    print(f"building the index: {time.perf_counter() - started:.0f} s", flush=True)


def query(home: str) -> None:
    queries, times = np.load(f"{home}/queries.npy")[:, None], []
    for features in [queries[0], *queries]:
        started = time.perf_counter()
        searching.nearest(features, SHARES, 20, rerank=True)
        times.append((time.perf_counter() - started) * 1000)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"first {times[0]:.0f} ms, then median {statistics.median(times[1:]):.0f} ms, worst {max(times[1:]):.0f} ms")
    exact = np.hstack([fusion.parts(queries[:, 0], unpacked(rows)[1], SHARES).sum(2) for rows in pictures.batches()])
    bounds = np.partition(exact, 19, 1)[:, 19] + 1e-5
    found = [
        m.fused <= bound
        for q, bound in zip(queries, bounds, strict=True)
        for m in searching.nearest(q, SHARES, 20, False)
    ]
    print(f"{exact.shape[1]:,} pictures; peak memory {memory} MiB; {np.mean(found):.1%} of the exact top 20")


if __name__ == "__main__":
    if sys.argv[1] == "--query":  # a process of its own, so that its memory is a query's alone
        query(sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["CAIN_HOME"] = scratch
            fill(str(Path(sys.argv[1])), int(sys.argv[2]) if sys.argv[2:] else 1_000_000, scratch)
            subprocess.run([sys.executable, __file__, "--query", scratch], check=True)
