"""Our rows beside their variants and their peers."""

from statistics import mean

from steps.session import Json
from steps.timed import BASE

from .markdown import generic, shown, table

# Fields that the main table has, or that the summary can do without.
USUAL_FIELDS = {
    *("key", "name", "rows", "bytes_per_row", "ms", "share", "error", "failed"),
    *("dispatches", "stages", "prepare_ms", "first_call_ms"),
}


def time_a_row(row: Json) -> float:
    return float(mean(row["ms"]) / row["rows"])


def is_timed(row: Json) -> bool:
    return isinstance(row.get("ms"), list) and bool(row.get("rows"))


def lead(ours: Json, theirs: Json) -> str:
    """How many times faster our row is."""
    return f"{shown(time_a_row(theirs) / time_a_row(ours))}x"


def percent(row: Json) -> str:
    return "" if row.get("share") is None else f"{row['share']:.1%}"


def against_peers(row: Json, cells: list[Json]) -> Json:
    own = [cell for cell in cells if row["key"] in cell["keys"]]
    if not is_timed(row):
        return {}
    timed = sorted(filter(is_timed, own), key=time_a_row)
    best = next((cell for cell in timed if cell["is_library"]), None)
    others = [f"{cell['peer']} {lead(row, cell)}" for cell in timed if cell is not best]
    others += [
        f"{cell['peer']}: {cell.get('unavailable', 'failed')}" for cell in own if cell not in timed
    ]
    return {
        "fastest library": best and best["peer"],
        "our lead": best and lead(row, best),
        "lead over others": "; ".join(others),
    }


def variant_cell(variant: Json, key: str) -> str:
    row: Json = next((row for row in variant["rows"] if row["key"] == key), {})
    return "FAILED" if "failed" in row else f"{shown(row.get('ms'))} {percent(row)}"


def bench(variants: Json, peers: Json, is_full: bool) -> list[str]:
    lines = []
    for name, variant in variants.items():
        copy = f"a copy moves {shown(variant['copy_gb_per_s'])} GB/s"
        lines.append(f"- {name}: {copy}. {shown(variant['settings'])}")
    base = {row["key"]: row for row in variants.get(BASE, {}).get("rows", [])}
    keys = dict.fromkeys(row["key"] for variant in variants.values() for row in variant["rows"])
    rows = []
    for key in keys:
        row = base.get(key, {"key": key})
        line = {"row": key, "ms": "FAILED" if "failed" in row else row.get("ms")}
        line |= {"share": percent(row), "error": row.get("error")}
        line |= {name: variant_cell(variants[name], key) for name in variants if name != BASE}
        rows.append(line | against_peers(row, peers.get("cells", [])))
    lines += ["", *table(rows)]
    if is_full:
        for name, variant in variants.items():
            lines += [f"### Every field of {name}", "", *generic(variant)]
        return lines
    for key, row in base.items():
        if more := {field: row[field] for field in row if field not in USUAL_FIELDS}:
            lines.append(f"- {key}: {shown(more)}")
    return lines


def peers(data: Json, is_full: bool) -> list[str]:
    lines = [f"On {data.get('device')}, a copy moves {shown(data.get('copy_gb_per_s'))} GB/s.", ""]
    rows = []
    for cell in data.get("cells", []):
        row = {"row": cell["keys"][0], "peer": cell["peer"]}
        row["ms"] = cell.get("ms") or cell.get("unavailable", "FAILED")
        if is_full:
            row |= {field: cell.get(field) for field in ["rows", "error", "way", "seconds"]}
        rows.append(row)
    return lines + table(rows)


def from_numpy(data: Json) -> list[str]:
    rows = []
    for row in data.get("rows", []):
        line = {"case": row["case"], "rows": row["rows"], "threads": row["threads"]}
        if "failed" not in row:
            for field, label in [("ms", ""), ("out_ms", ", out=")]:
                cpu, gpu = (mean(row[f"{device}_{field}"]) for device in ["cpu", "gpu"])
                line |= {f"CPU ms{label}": cpu, f"GPU ms{label}": gpu}
                line[f"GPU's lead{label}"] = f"{cpu / gpu:.2g}x"
        rows.append(line)
    return table(rows)
