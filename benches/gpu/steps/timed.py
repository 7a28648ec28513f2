"""The steps that measure speed. Each program has the machine to itself."""

import os
import sys

from .adapters import on_adapter
from .links import compiled_in_paths
from .session import BUNDLE, DEBOOR, Environment, Json, Record, Session, StepError

REHEARSAL_ROWS = 2**14
# The name of the column that no variant changes.
BASE = "base"


def bench(session: Session, record: Record) -> None:
    environment = on_adapter(session)
    args = session.args
    command = [str(DEBOOR), "bench", "--gpu", "--json"]
    command += ["--only", args.only] if args.only else []
    rows = args.rows or (REHEARSAL_ROWS if args.rehearsal else None)
    command += ["--rows", str(rows)] if rows else []
    variants: dict[str, Environment] = {BASE: {}, **dict(args.variant)}
    for index, (name, settings) in enumerate(variants.items()):
        session.log(f"Variant {name}: {settings}")
        # A variant that hangs leaves time for those after it.
        share = min(1, 1.5 / (len(variants) - index))
        finished = session.run(command, environment | settings, share=share)
        try:
            result = finished.json()
        except StepError as error:
            record.failures.append(f"{name}: {error}")
            continue
        record.data[name] = result | {"settings": settings}
        failed = [row for row in result["rows"] if "failed" in row]
        record.failures += [f"{name} {row['key']}: {row['failed']}" for row in failed]
        if finished.code != 0 and not failed:
            record.failures.append(f"{name}: it {finished.complaint}")


def frames(session: Session, record: Record) -> None:
    environment = on_adapter(session)
    with compiled_in_paths(session):
        finished = session.run([BUNDLE / "bin/frames", "--compute", "--json"], environment)
    record.data["result"] = finished.json()
    if finished.code != 0:
        record.failures.append(f"it {finished.complaint}")


def timing_program(session: Session, name: str) -> tuple[list[str], Environment]:
    command = [sys.executable, "-m", f"timing.{name}"]
    command += ["--rehearsal"] if session.args.rehearsal else []
    folders = [BUNDLE, BUNDLE / "site", BUNDLE / "tree/bindings/python/python"]
    path = [*map(str, folders), *filter(None, [os.environ.get("PYTHONPATH")])]
    return command, {"PYTHONPATH": os.pathsep.join(path)}


def peers(session: Session, record: Record) -> None:
    command, environment = timing_program(session, "peers")
    # The variable overrides what a program asks of cuBLAS.
    environment |= {"NVIDIA_TF32_OVERRIDE": "0"}
    cells: dict[int, Json] = {}
    # A fault on the card spoils its process, so a new one takes up the cells after it.
    while True:
        first = max(cells, default=-1) + 1
        options = ["--only", session.args.only, "--first", str(first)]
        finished = session.run([*command, *options], environment, BUNDLE)
        for line in finished.json_lines():
            if "index" in line:
                cells[line["index"]] = line
            else:
                record.data |= line
        for cell in cells.values():
            if not cell.keys() & {"ms", "failed", "unavailable"}:
                cell["failed"] = f"it {finished.complaint}"
        if finished.code in (0, None) or max(cells, default=-1) < first:
            break
    record.data["cells"] = list(cells.values())
    for cell in cells.values():
        # A way that failed might have been the fastest, so the cell may understate its peer.
        causes = [cell["failed"]] if "failed" in cell else []
        causes += [f"{way}: {cause}" for way, cause in cell.get("failed_ways", {}).items()]
        record.failures += [f"{cell['keys'][0]}, {cell['peer']}: {cause}" for cause in causes]
    if finished.code != 0:
        record.failures.append(f"the peers did not all run: the program {finished.complaint}")


def from_numpy(session: Session, record: Record) -> None:
    command, environment = timing_program(session, "from_numpy")
    finished = session.run(command, environment | on_adapter(session), BUNDLE)
    record.data["rows"] = finished.json_lines()
    for row in record.data["rows"]:
        if "failed" in row:
            record.failures.append(f"{row['case']}, {row['rows']} rows: {row['failed']}")
    if finished.code != 0:
        record.failures.append(f"it {finished.complaint}")
