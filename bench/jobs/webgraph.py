"""Writes WebGraph's BV format by its definition, for benchmarks and tests. Bits are text."""
import dataclasses
import itertools
import pathlib
import random

USUAL_CODES = {"OUTDEGREES": "GAMMA", "REFERENCES": "UNARY", "BLOCK_COUNT": "GAMMA",
               "BLOCKS": "GAMMA", "INTERVALS": "GAMMA", "RESIDUALS": "ZETA", "OFFSETS": "GAMMA"}


def binary(value: int, width: int) -> str:
    return bin(value | 1 << width)[3:]


def minimal_binary(value: int, bound: int) -> str:
    width = bound.bit_length() - 1
    short = (2 << width) - bound
    return binary(value, width) if value < short else binary(value + short, width + 1)


def coded(code: str, value: int, k: int) -> str:
    width = (value + 1).bit_length() - 1
    if code == "UNARY":
        return "0" * value + "1"
    if code in ("GAMMA", "DELTA"):
        return coded("UNARY" if code == "GAMMA" else "GAMMA", width, k) + bin(value + 1)[3:]
    if code == "ZETA":
        least = 1 << width // k * k
        return "0" * (width // k) + "1" + minimal_binary(value + 1 - least, (least << k) - least)
    if code == "GOLOMB":
        return "0" * (value // k) + "1" + minimal_binary(value % k, k)
    *digits, last = (binary(int(digit), 3) for digit in f"{value:o}")
    return "".join("0" + digit for digit in digits) + "1" + last


def signed(distance: int) -> int:
    return 2 * distance if distance >= 0 else -2 * distance - 1


def write_bits(path: pathlib.Path, head: str, bits: str, copies: int) -> None:
    """`head`, then `bits` so many times, then zeros up to a whole byte."""
    padding, rest = "0" * (-(len(head) + copies * len(bits)) % 8), ""
    with path.open("wb") as file:
        for part in head, *[bits] * copies, padding:
            rest += part
            size = len(rest) // 8
            file.write(int(rest[:8 * size] or "0", 2).to_bytes(size, "big"))
            rest = rest[8 * size:]


@dataclasses.dataclass
class Encoder:
    window: int = 7
    longest_chain: int = 3  # Of lists that copy from one another.
    least_interval: int = 4
    k: int = 3
    codes: dict[str, str] = dataclasses.field(default_factory=dict)  # Those that are not usual.

    def put(self, part: str, *values: int) -> str:
        code = self.codes.get(part, USUAL_CODES[part])
        return "".join(coded(code, value, self.k) for value in values)

    def blocks(self, model: list[int], wanted: set[int]) -> str:
        runs = [len(list(run)) for _, run in itertools.groupby(model, wanted.__contains__)]
        runs = (runs if model[0] in wanted else [0, *runs])[:-1]
        return self.put("BLOCK_COUNT", len(runs)) + self.put(
            "BLOCKS", *runs[:1], *(length - 1 for length in runs[1:]))

    def extras(self, vertex: int, targets: list[int]) -> str:
        bits = ""
        if targets and self.least_interval:
            groups = itertools.groupby(enumerate(targets), lambda item: item[1] - item[0])
            runs = [[target for _, target in run] for _, run in groups]
            targets = [target for run in runs if len(run) < self.least_interval for target in run]
            runs = [run for run in runs if len(run) >= self.least_interval]
            bits = self.put("INTERVALS", len(runs))
            for i, run in enumerate(runs):
                gap = run[0] - runs[i - 1][-1] - 2 if i else signed(run[0] - vertex)
                bits += self.put("INTERVALS", gap, len(run) - self.least_interval)
        return bits + self.put("RESIDUALS", *(signed(first - vertex) for first in targets[:1]),
                               *(b - a - 1 for a, b in zip(targets, targets[1:])))

    def encode(self, lists: list[list[int]]) -> list[str]:
        """Each list copies from the one in the window that shares most with it."""
        records, chains = [], [0] * len(lists)
        for vertex, targets in enumerate(lists):
            bits, wanted = self.put("OUTDEGREES", len(targets)), set(targets)
            if targets and self.window:
                models = [(len(wanted.intersection(lists[other])), other)
                          for other in range(max(vertex - self.window, 0), vertex)
                          if chains[other] < self.longest_chain]
                shared, model = max(models, default=(0, 0))
                bits += self.put("REFERENCES", vertex - model if shared else 0)
                if shared:
                    chains[vertex] = chains[model] + 1
                    bits += self.blocks(lists[model], wanted)
                    wanted.difference_update(lists[model])
            records.append(bits + self.extras(vertex, sorted(wanted)))
        return records

    def write(self, graph: pathlib.Path, lists: list[list[int]], copies: int = 1) -> None:
        """The three files of so many copies of the graph, side by side."""
        records = self.encode(lists)
        write_bits(graph, "", "".join(records), copies)
        write_bits(graph.with_suffix(".offsets"), self.put("OFFSETS", 0),
                   self.put("OFFSETS", *map(len, records)), copies)
        flags = " | ".join(f"{part}_{code}" for part, code in self.codes.items())
        graph.with_suffix(".properties").write_text(
            "graphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\n"
            f"nodes={len(lists) * copies}\narcs={sum(map(len, lists)) * copies}\n"
            f"windowsize={self.window}\nminintervallength={self.least_interval}\n"
            f"zetak={self.k}\ncompressionflags={flags}\n")


def web_like(seed: int, vertices: int) -> list[list[int]]:
    """Lists that resemble those just before them, with runs, near and far ids, and loops."""
    draw = random.Random(seed)
    lists: list[list[int]] = []
    for vertex in range(vertices):
        model = lists[-draw.randint(1, min(vertex, 5))] if vertex else []
        targets = {target for target in model if draw.random() < 0.9}
        targets.update(vertex + draw.randint(-20, 20) for _ in range(draw.randrange(4)))
        start = draw.randrange(vertices)
        targets.update(range(start, start + draw.choice([0, 0, 1, 1, 2, 12])))
        inside = sorted(target for target in targets if 0 <= target < vertices)
        lists.append(inside if draw.random() < 0.93 else [])
    return lists
