"""The Rust test programs, side by side on one back end."""

import os
import re
from concurrent.futures import ThreadPoolExecutor

from .adapters import on_adapter
from .links import compiled_in_paths
from .session import BUNDLE, Environment, Finished, Json, Record, Session

# These wrap Mesa's software driver in one that fails.
NEEDS_MESA = "driver::"
# Each program makes devices of its own, and a driver gives out only so many.
THREADS_A_PROGRAM = 4


def listed(session: Session, name: str, filters: list[str]) -> set[str]:
    listing = session.run([BUNDLE / "tests" / name, "--list", *filters], {})
    return set(re.findall(r"^(\S+): test$", listing.stdout, re.MULTILINE))


def verdicts(finished: Finished) -> dict[str, str]:
    """The tests that ended. Uncaptured output can come between a name and its verdict."""
    pattern = r"^test (\S+) (?:- should panic )?\.\.\. (?:(?!^test ).)*?(ok|FAILED)$"
    return dict(re.findall(pattern, finished.stdout, re.MULTILINE | re.DOTALL))


def panic_of(test: str, said: str) -> str:
    found = re.search(rf"thread '{re.escape(test)}'.*? panicked at (.*\n.*)", said)
    return " ".join(found[1].split())[:300] if found else "see the log"


def run_program(session: Session, name: str, environment: Environment, record: Record) -> Json:
    filters = session.manifest["tests"][name]
    tests = listed(session, name, filters)
    # The ignored tests are those that need Chromium.
    left_out = listed(session, name, [*filters, "--ignored"])
    left_out |= {test for test in tests if test.startswith(NEEDS_MESA)}
    chosen = {test for test in tests - left_out if any(word in test for word in session.args.tests)}
    if not tests:
        record.failures.append(f"{name} listed no tests")
    results: dict[str, str] = {}
    seconds = 0.0
    # After a crash, one thread runs what is left, which tells a race from a fault of one test.
    for threads in [THREADS_A_PROGRAM, 1]:
        pending = sorted(chosen - results.keys())
        if not pending:
            break
        # A captured panic is printed only at the end, which a crash or a time limit would lose.
        options = ["--exact", "--nocapture", f"--test-threads={threads}"]
        finished = session.run([BUNDLE / "tests" / name, *options, *pending], environment)
        seconds += finished.seconds
        ended = dict.fromkeys(pending, "ok") if finished.code == 0 else verdicts(finished)
        results |= ended
        failed = [test for test, verdict in ended.items() if verdict == "FAILED"]
        record.failures += [f"{name} {test}: {panic_of(test, finished.stderr)}" for test in failed]
        left_out |= set(re.findall(r"SKIPPED (\S+):", finished.stderr))
        if finished.code != 0 and not (failed and "test result:" in finished.stdout):
            unfinished = sorted(chosen - results.keys())
            record.failures.append(
                f"{name} on {threads} threads {finished.ending}, with {len(unfinished)} tests "
                f"unfinished: {', '.join(unfinished[:THREADS_A_PROGRAM])}"
            )
        if finished.code is None:
            break
    counted = [verdict for test, verdict in results.items() if test not in left_out]
    return {
        "name": name,
        "passed": counted.count("ok"),
        "failed": counted.count("FAILED"),
        "unfinished": len(chosen - results.keys()),
        "seconds": seconds,
        "left_out": sorted(left_out),
    }


def run(backend: str, session: Session, record: Record) -> None:
    environment = on_adapter(session, backend)
    with compiled_in_paths(session) as notes, ThreadPoolExecutor(os.cpu_count()) as pool:
        record.data["notes"] = notes
        jobs = [
            pool.submit(run_program, session, name, environment, record)
            for name in session.manifest["tests"]
        ]
        record.data["programs"] = [job.result() for job in jobs]
