"""The time that the schemes for users' tasks take, against that of the import."""
from jobs.speed_jobs import Job, against_import

JOBS: dict[str, Job] = {
    "neighbours": lambda b: (against_import(b, b.large, f"neighbours:{size}", 2)
                             for size in ("k=10", "keep=0.3")),
    "backbone": lambda b: [against_import(b, b.large, "backbone:keep=0.3", 2)],
    "coarsen": lambda b: [against_import(b, b.large, "coarsen:keep=0.05", 10)],
    "resistance": lambda b: [against_import(b, b.large, "resistance:keep=0.3", 40)],
}
