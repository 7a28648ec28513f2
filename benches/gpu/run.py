"""Runs the GPU tests, real parts and benchmarks of an unpacked bundle, and writes one report."""

import argparse
import json
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import report
from steps import parts, python_tests, rust_tests, timed
from steps.session import Environment, Json, Record, Session, StepError


@dataclass
class Step:
    """`seconds` is its share of a whole run, and `needs` what `--without` may have left out."""

    run: Callable[[Session, Record], None]
    seconds: float
    needs: str = ""


STEPS = {
    "tests-vulkan": Step(partial(rust_tests.run, "vulkan"), 100, "tests"),
    "tests-gl": Step(partial(rust_tests.run, "gl"), 70, "tests"),
    "tests-python": Step(python_tests.run, 35, "python"),
    "parts": Step(parts.run, 40),
    "bench": Step(timed.bench, 80),
    "frames": Step(timed.frames, 30, "frames"),
    "peers": Step(timed.peers, 80),
    "numpy": Step(timed.from_numpy, 35, "python"),
}
DEADLINE = sum(step.seconds for step in STEPS.values())
# A step may use time that others have left, up to this many times its own. A later deadline
# raises the limit in proportion.
STRETCH = 2.5


def variant(text: str) -> tuple[str, Environment]:
    name, *settings = text.split(":")
    if name in ("", timed.BASE) or not settings or not all("=" in each for each in settings):
        raise argparse.ArgumentTypeError(f"it must be NAME:KEY=VALUE, and not named {timed.BASE}")
    return name, dict(setting.split("=", 1) for setting in settings)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("steps", nargs="*", metavar="STEP", help=f"any of {', '.join(STEPS)}; all by default")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the report")
    add("--rehearsal", action="store_true", help="accept a software adapter, and take small sizes")
    add("--only", default="", metavar="WORD,...", help="only these rows of the bench and its peers")
    add("--rows", type=int, metavar="N", help="the size of the bench's rows")
    add("--tests", default="", metavar="WORD,...", help="only the tests whose names hold a word")
    add(
        "--variant",
        type=variant,
        action="append",
        default=[],
        metavar="NAME:KEY=VALUE[:...]",
        help="run the bench again with these environment variables",
    )
    add("--peers-from", type=Path, metavar="REPORT.json", help="the peers of an earlier run")
    add(
        "--deadline",
        type=float,
        default=DEADLINE,
        metavar="SECONDS",
        help="the limit on the whole run",
    )
    args = parser.parse_intermixed_args()
    args.tests = args.tests.split(",")
    if unknown := set(args.steps) - STEPS.keys():
        parser.error(f"there is no step {', '.join(unknown)}")
    if len(dict(args.variant)) < len(args.variant):
        parser.error("two variants have the same name")
    return args


def chosen_steps(session: Session) -> list[str]:
    args, without = session.args, session.manifest["without"]
    for name in args.steps:
        if STEPS[name].needs in without:
            sys.exit(f"{name} cannot run: this bundle was made without {STEPS[name].needs}")
    for name, settings in args.variant:
        if "DEBOOR_SHADERS" in settings and session.manifest["profile"] != "dev":
            sys.exit(f"{name}: DEBOOR_SHADERS needs a bundle made with --profile dev")
    available = [name for name, step in STEPS.items() if step.needs not in without]
    if args.peers_from:
        available.remove("peers")
    return list(dict.fromkeys(args.steps or available))


def empty_report(session: Session) -> Json:
    args, manifest = session.args, session.manifest
    notes = ["REHEARSAL: these times say nothing of a card."] if args.rehearsal else []
    if manifest["without"]:
        notes.append(f"This bundle was made without {', '.join(manifest['without'])}.")
    peers = {}
    if args.peers_from:
        peers = json.loads(args.peers_from.read_text())["steps"]["peers"]["data"]
        notes.append(f"The peers are those of an earlier run on {peers['device']}.")
    heading = {
        "commit": manifest["commit"],
        "profile": manifest["profile"],
        "cores": os.cpu_count(),
    }
    return heading | {"notes": notes, "earlier_peers": peers, "adapters": {}, "steps": {}}


def run_step(session: Session, name: str) -> Record:
    session.log(f"\n== {name}")
    record = Record()
    start = time.monotonic()
    try:
        STEPS[name].run(session, record)
    except StepError as error:
        record.failures.append(str(error))
    except Exception as error:
        session.log(traceback.format_exc())
        record.failures.append(f"{type(error).__name__}: {error}")
    record.seconds = time.monotonic() - start
    return record


def main() -> None:
    args = arguments()
    args.out.mkdir(parents=True, exist_ok=True)
    session = Session(args)
    names = chosen_steps(session)
    results = empty_report(session)
    deadline = time.monotonic() + args.deadline

    def stop(*_: object) -> None:
        """Running out of time ends the programs, removes the links and keeps the report."""
        nonlocal deadline
        deadline = session.step_end = 0

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, stop)
    shares = {name: STEPS[name].seconds for name in names}
    if "bench" in shares:
        shares["bench"] *= 1 + len(args.variant)
    most = STRETCH * max(1, args.deadline / DEADLINE)
    for name in names:
        stretch = min(most, (deadline - time.monotonic()) / sum(shares.values()))
        session.step_end = time.monotonic() + stretch * shares.pop(name)
        record = run_step(session, name) if stretch > 0 else Record(failures=["no time was left"])
        results["steps"][name] = asdict(record)
        results["adapters"] = {backend: found[0] for backend, found in session.adapters.items()}
        (args.out / "report.json").write_text(json.dumps(results, indent=1))
        (args.out / "report.md").write_text(report.full(results))
        print(f"{name}: {len(record.failures)} failures, {record.seconds:.0f} s", flush=True)
    print(report.summary(results))
    sys.exit(any(record["failures"] for record in results["steps"].values()))


if __name__ == "__main__":
    main()
