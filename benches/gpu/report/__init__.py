"""The report: in full as Markdown, and as a summary that fits a terminal's last screens."""

import traceback

from steps.session import Json

from . import speed
from .markdown import generic, shown, table

SUMMARY_CHARACTERS = 8800


def tests(data: Json, is_full: bool) -> list[str]:
    programs = data.get("programs", [])
    passed, failed = (sum(row[field] for row in programs) for field in ["passed", "failed"])
    left_out = [f"{row['name']} {test}" for row in programs for test in row.get("left_out", [])]
    left_out += data.get("left_out", [])
    lines = [f"{passed} passed and {failed} failed. Left out: {len(left_out)}."]
    lines += [*data.get("notes", []), ""]
    if is_full:
        lines += table([row | {"left_out": None} for row in programs])
        lines += ["Left out for want of Mesa, Chromium, the corpus or a package:", ""] * bool(
            left_out
        )
        lines += [f"- {test}" for test in left_out]
    return lines


def body(report: Json, step: str, is_full: bool) -> list[str]:
    data = report["steps"][step]["data"]
    if not data:
        return []
    match step:
        case "bench":
            peers = report["steps"].get("peers", {}).get("data") or report["earlier_peers"]
            return speed.bench(data, peers, is_full)
        case "peers":
            # In the summary, the table of the bench already has them.
            is_shown = not is_full and report["steps"].get("bench", {}).get("data")
            return speed.peers(data, is_full)[: 1 if is_shown else None]
        case "numpy":
            return speed.from_numpy(data)
        case "parts":
            return table(data["rows"])
        case "frames":
            return generic(data["result"])
        case _:
            return tests(data, is_full)


def sections(report: Json, is_full: bool) -> list[str]:
    steps = report["steps"]
    failed = [step for step in steps if steps[step]["failures"]]
    lines = [f"# deboor {report['commit']} ({report['profile']}) on {report['cores']} cores", ""]
    lines += [f"FAILED: {', '.join(failed)}." if failed else "No step has failed.", ""]
    lines += [f"{note}\n" for note in report["notes"]]
    for backend, adapter in report["adapters"].items():
        fields = {field: adapter[field] for field in ["type", "driver", "f32", "f64"]}
        lines.append(f"- {backend}: {adapter['name']}; {shown(fields)}")
    texts = ["\n".join(lines)]
    for step, record in steps.items():
        try:
            lines = body(report, step, is_full)
        except Exception:
            # Output of a shape that was not foreseen must not cost the other steps' tables.
            lines = [traceback.format_exc(limit=-1), "The figures are in report.json."]
        heading = (
            f"## {step}: {'FAILED' if record['failures'] else 'ok'}, {record['seconds']:.0f} s"
        )
        texts.append("\n".join([heading, "", *lines]).strip())
        if record["failures"]:
            texts.append(
                "\n".join(f"- FAILED {shown(cause)[:400]}" for cause in record["failures"])
            )
    return texts


def full(report: Json) -> str:
    return "\n\n".join(sections(report, is_full=True)) + "\n"


def summary(report: Json) -> str:
    """Where it is too long, the longest sections lose their last lines."""
    texts = [text.replace("\n\n", "\n").splitlines() for text in sections(report, is_full=False)]
    ending = ""
    while sum(len(line) + 1 for lines in texts for line in lines) > SUMMARY_CHARACTERS:
        # The table of the bench is what a run is for, so it may be three times as long as another.
        max(
            texts, key=lambda lines: len("".join(lines)) / (3 if "## bench" in lines[0] else 1)
        ).pop()
        texts = [lines for lines in texts if lines]
        ending = "\nSome lines are only in report.md."
    return "\n".join(line for lines in texts for line in lines) + ending
