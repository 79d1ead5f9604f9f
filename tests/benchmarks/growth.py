"""Ten times the usual size. Each runs in a process of its own, for its memory."""

from timing import Line, alone, shown

from luxledger import evaluate
from support import budget


def many_rows(count):
    factors = {f"x{n}": (1 + n / 1000, 0.001) for n in range(count)}
    names = list(factors)
    parts = {
        f"p{n}": "*".join(names[n : n + 5]) + "/" + "/".join(names[n + 5 : n + 10])
        for n in range(0, count, 10)
    }
    return budget(
        "\n".join([*(f"{name} = {part}" for name, part in parts.items()), f"y = {' + '.join(parts)}"]),
        **factors,
    )


def rows(count):
    document = many_rows(count)
    evaluate(document)
    return lambda: [evaluate(document) for _ in range(20)]


def tenfold():
    for work, module, call, usual, most in (
        ("rows, 20 evaluations", "growth", "rows", 30, 100),  # Every row's difference needs every row.
        ("samples", "scalars", "samples", 1000, 12),
        ("trials", "scalars", "trials", 10**6, 12),
        ("wavelengths, 2000 trials of ten effects", "spectral", "wavelengths", 2048, 12),
    ):
        (time, memory), (longer, more) = (alone(module, f"{call}({size})") for size in (usual, 10 * usual))
        ours, beside = f"{shown(longer)}, {more:.0f} MB", f"{usual}: {shown(time)}, {memory:.0f} MB"
        yield Line(
            f"{10 * usual} {work}",
            ours,
            beside,
            f"{most} × the time",
            longer <= most * time and more <= 4 * memory,
        )
