"""Each task's measure against size as an SVG picture, with a panel for each measure."""
import dataclasses
import html
import math

Points = list[tuple[float, float]]  # The share of the edges, and the measure.


@dataclasses.dataclass
class Panel:
    title: str
    is_error: bool  # Errors are drawn on a logarithmic scale, the least on top.
    curves: dict[str, Points]


LEFT, TOP, WIDTH, HEIGHT, GAP, COLUMNS = 52, 34, 236, 190, 62, 3

# Okabe and Ito's colours, each with a marker of its own.
STYLES = [("#0072b2", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"), ("#d55e00", "m-3-3h6v6h-6z"),
          ("#009e73", "m0-4.5l4 7.5h-8z"), ("#000000", "m0-4.5l4 4.5l-4 4.5l-4-4.5z"),
          ("#cc79a7", "m0 4.5l4-7.5h-8z"), ("#e69f00", "m-4-1.5h8v3h-8z"),
          ("#56b4e9", "m-1.5-4h3v8h-3z")]
OTHERS = {"our other schemes": 'stroke="#bbb"', "NetworKit": 'stroke="#777" stroke-dasharray="3"'}


def text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{more}>{html.escape(words)}</text>'


def curve(scheme: str, named: list[str], places: Points) -> str:
    line = '<polyline fill="none" points="' + " ".join(f"{x:.1f},{y:.1f}" for x, y in places) + '" '
    title = f"><title>{html.escape(scheme)}</title></polyline>"
    if scheme not in named:
        return line + OTHERS.get(scheme.split()[0], OTHERS["our other schemes"]) + title
    colour, marker = STYLES[named.index(scheme)]
    markers = "".join(f"M{x:.1f} {y:.1f}{marker}" for x, y in places)
    return f'{line}stroke="{colour}" stroke-width="1.8"{title}<path d="{markers}" fill="{colour}"/>'


def draw_panel(panel: Panel, named: list[str], left: float, top: float,
               keeps: list[float]) -> list[str]:
    def level(value: float) -> float:
        return -math.log10(max(value, 1e-6)) if panel.is_error else value

    values = [value for points in panel.curves.values() for _, value in points] or [1]
    if panel.is_error:
        steps = (1,) if max(values) > 30 * min(values) else (1, 2, 5)
        marks = [step * 10. ** power for power in range(-6, 4) for step in steps]
    else:
        step = 0.2 if max(values) - min(values) > 0.5 else 0.1
        marks = [i * step for i in range(31)]
    low, high = min(map(level, values)), max(map(level, values))
    low, high = low - 0.04 * (high - low) - 1e-3, high + 0.04 * (high - low) + 1e-3

    def place(share: float, value: float) -> tuple[float, float]:
        across = (share - min(keeps) + 0.02) / (max(keeps) - min(keeps) + 0.04)
        return left + WIDTH * across, top + HEIGHT * (high - level(value)) / (high - low)

    parts = [text(left + WIDTH / 2, top - 10, panel.title, more=' font-weight="bold"')]
    grid = ""
    for mark in (mark for mark in marks if low <= level(mark) <= high):
        grid += f"M{left} {place(0, mark)[1]:.1f}h{WIDTH}"
        parts.append(text(left - 5, place(0, mark)[1] + 4, f"{mark:.2g}", "end"))
    for keep in keeps:
        grid += f"M{place(keep, 1)[0]:.1f} {top}v{HEIGHT}"
        parts.append(text(place(keep, 1)[0], top + HEIGHT + 16, f"{keep:.0%}"))
    parts.append(f'<path d="{grid}" stroke="#e8e8e8"/>')
    order = [*(scheme for scheme in panel.curves if scheme not in named), *reversed(named)]
    return parts + [curve(scheme, named, [place(*point) for point in panel.curves[scheme]])
                    for scheme in order]


def draw(panels: list[Panel], named: list[str], keeps: list[float]) -> str:
    """The schemes that are not `named` are grey."""
    parts = []
    for index, panel in enumerate(panels):
        parts += draw_panel(panel, named, LEFT + index % COLUMNS * (WIDTH + GAP),
                            TOP + index // COLUMNS * (HEIGHT + GAP), keeps)
    width = LEFT + COLUMNS * (WIDTH + GAP) - GAP + 16
    y = TOP + math.ceil(len(panels) / COLUMNS) * (HEIGHT + GAP) - 22
    parts.append(text(width / 2, y, "Share of the edges kept. Higher up is better in every panel."))
    x, y = LEFT, y + 24
    for scheme in [*named, *OTHERS]:
        if x + 24 + 7 * len(scheme) > width:
            x, y = LEFT, y + 20
        ends: Points = [(x + 8, y - 4)] if scheme in named else [(x, y - 4), (x + 16, y - 4)]
        parts += [curve(scheme, named, ends), text(x + 20, y, scheme, "start")]
        x += 44 + 7 * len(scheme)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {y + 14}" '
        f'width="{width}" font-family="sans-serif" font-size="13">',
        "<title>How well each scheme serves each task, against the share of edges kept</title>",
        '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])
