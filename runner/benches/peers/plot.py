"""The table's ratios as a picture."""

from pathlib import Path

from compare import Row
from matplotlib import rc_context
from matplotlib.figure import Figure


def draw(rows: list[Row], path: Path) -> None:
    names = list(dict.fromkeys((row.job, row.input.partition(";")[0]) for row in rows))
    figure = Figure(figsize=(8, 1.2 + 0.26 * len(names)), layout="constrained")
    axes = figure.subplots()
    for threads, marker in zip(sorted({row.threads for row in rows}), "ox+", strict=False):
        chosen = [row for row in rows if row.threads == threads]
        places = [names.index((row.job, row.input.partition(";")[0])) for row in chosen]
        label = f"{threads} thread" + "s" * (threads > 1)
        axes.plot([row.ratio for row in chosen], places, marker, label=label)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.set_xlabel("the peer's time over Orthant's (left of the line is a loss)")
    axes.set_yticks(range(len(names)), [f"{job}: {source}" for job, source in names])
    axes.invert_yaxis()
    axes.grid(color="0.9")
    axes.legend(loc="upper right")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "orthant"}):
        figure.savefig(path, metadata={"Date": None})
