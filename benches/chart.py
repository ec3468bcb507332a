#!/usr/bin/env python3
"""Draws the ratios that a benchmark prints as a bar chart.

cargo bench --bench formats | ./chart.py > ../docs/speed.svg
"""

import math
import re
import sys
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

RATIO = re.compile(r"ratio (.+?): .* is ([\d.]+)x ")
LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT, TOP = 330, 420, 18, 52
COLOURS = {"parse": "#2a6f97", "convert": "#2d8a5f", "write": "#b5651d"}


def ratios(lines: Iterable[str]) -> list[tuple[str, float]]:
    """Each row's name and ratio, grouped by the first word of the name."""
    found = [(match[1], float(match[2])) for line in lines if (match := RATIO.match(line))]
    groups = list(dict.fromkeys(name.split()[0] for name, _ in found))
    return sorted(found, key=lambda row: groups.index(row[0].split()[0]))


def svg(rows: list[tuple[str, float]]) -> Iterator[str]:
    most = math.ceil(max(ratio for _, ratio in rows))
    scale, bottom = BAR_WIDTH / most, TOP + ROW_HEIGHT * len(rows)
    size = f'width="{LABEL_WIDTH + BAR_WIDTH + 40}" height="{bottom + 10}"'
    yield f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    yield '<rect width="100%" height="100%" fill="white"/>'
    yield '<text x="10" y="20" font-size="14" font-weight="bold">Times as fast as the peer, on one thread</text>'
    for tick in range(most + 1):
        x = LABEL_WIDTH + tick * scale
        yield f'<path d="M{x:.0f} {TOP - 4}V{bottom}" stroke="{"#555" if tick == 1 else "#ddd"}"/>'
        yield f'<text x="{x:.0f}" y="{TOP - 8}" text-anchor="middle">{tick}</text>'
    for number, (name, ratio) in enumerate(rows):
        y, colour = TOP + number * ROW_HEIGHT, COLOURS.get(name.split()[0], "#777")
        yield f'<text x="{LABEL_WIDTH - 8}" y="{y + 12}" text-anchor="end">{escape(name)}</text>'
        yield f'<rect x="{LABEL_WIDTH}" y="{y + 2}" width="{ratio * scale:.0f}" height="13" fill="{colour}"/>'
        yield f'<text x="{LABEL_WIDTH + ratio * scale + 4:.0f}" y="{y + 12}">{ratio:.1f}</text>'
    yield "</svg>"


if __name__ == "__main__":
    measured = ratios(sys.stdin)
    if not measured:
        sys.exit("standard input has no lines that begin with `ratio`")
    print("\n".join(svg(measured)))
