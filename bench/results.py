"""One row of results, and its Markdown and JSON forms."""
import dataclasses

from process import Measurement

MIB = 1 << 20

COLUMNS = ["Job", "Graph", "Warm", "Cold", "Peak / budget, MiB", "Baseline", "Ratio", "Target",
           "Verdict", "Notes"]


@dataclasses.dataclass
class Baseline:
    name: str
    seconds: float
    peak_memory: int | None = None
    command: str = ""
    output: str = ""

    @staticmethod
    def of(name: str, run: Measurement) -> "Baseline":
        return Baseline(name, run.seconds, run.peak_memory, run.command, run.output)


@dataclasses.dataclass
class Result:
    job: str
    graph: str = ""
    budget_mib: int = 0
    run: Measurement | None = None
    cold_seconds: float | None = None
    baseline: Baseline | None = None
    target: float | None = None  # The least `speedup` that will do.
    large_output: bool = False  # A target for the output's size is missed.
    notes: list[str] = dataclasses.field(default_factory=list)
    failure: str = ""

    def speedup(self) -> float | None:
        return self.baseline.seconds / self.run.seconds if self.baseline and self.run else None

    def verdict(self) -> str:
        if self.failure or not self.run:
            return "FAILED"
        if self.run.peak_memory > self.budget_mib * MIB:
            return "OVER BUDGET"
        speedup = self.speedup()
        if self.target is None or speedup is None:
            return "in budget"
        return "met" if speedup >= self.target and not self.large_output else "MISSED"

    def cells(self) -> list[str]:
        baseline, notes = "", list(self.notes)
        if self.baseline:
            baseline = f"{self.baseline.name}: {seconds_text(self.baseline.seconds)}"
            if self.baseline.peak_memory:
                baseline += f", {self.baseline.peak_memory / MIB:,.0f} MiB"
        if self.run and self.run.peak_disk is not None:
            notes.append(f"{self.run.peak_disk / MIB:,.0f} MiB of scratch and output")
            notes.append(f"{self.run.bytes_read / MIB:,.0f} MiB read and "
                         f"{self.run.bytes_written / MIB:,.0f} written; "
                         f"{self.run.cpu_seconds:.1f} s of CPU")
        return [self.job, self.graph, seconds_text(self.run.seconds if self.run else None),
                seconds_text(self.cold_seconds),
                f"{self.run.peak_memory / MIB:.0f} / {self.budget_mib}" if self.run else "",
                baseline, ratio_text(self.speedup()), ratio_text(self.target), self.verdict(),
                "; ".join(filter(None, [self.failure, *notes]))]

    def as_json(self) -> dict[str, object]:
        fields = dataclasses.asdict(self)
        for measured in fields["run"], fields["baseline"]:
            if measured:
                del measured["output"]
        return {**fields, "speedup": self.speedup(), "verdict": self.verdict()}


def seconds_text(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:.2f} s"


def ratio_text(speedup: float | None) -> str:
    if speedup is None:
        return ""
    return f"{speedup:.3g}× as fast" if speedup >= 1 else f"{1 / speedup:.3g}× as long"


def markdown_row(cells: list[str]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def markdown_head() -> str:
    return markdown_row(COLUMNS) + "\n" + "|---" * len(COLUMNS) + "|"
