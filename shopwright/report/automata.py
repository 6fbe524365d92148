"""A small automaton as SVG, with its states on a circle. Points are complex numbers."""

from cmath import exp, pi
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from markupsafe import Markup

from shopwright.solvers.cells.model import Automaton

MOST_STATES = 10
RING = 13
LETTER, LINE = 6.4, 13
"""The room that text takes, in pixels."""
LETTERS_A_LINE = 16
STATE, EVENT = "#3b73a8", "#1c2733"


def is_small(automaton: Automaton) -> bool:
    return len(automaton.states) <= MOST_STATES


def draw(automaton: Automaton, commands: Collection[str]) -> Markup:
    names = automaton.states
    events = defaultdict(list)
    for source, event, target in automaton.transitions:
        events[source, target].append(event)
    places = _places(names, events)
    sheet = _Sheet(commands)
    for (source, target), own in events.items():
        if source == target:
            sheet.loop(places[source], own)
        else:
            sheet.arc(places[source], places[target], own)
    for name, place in places.items():
        sheet.state(place, name, name in automaton.marked, (name, name) in events)
    sheet.arrow(places[names[0]] - RING - 20, places[names[0]] - RING - 10, places[names[0]] - RING)
    return sheet.svg(automaton.name)


def _places(names: Sequence[str], events: dict[tuple[str, str], list[str]]) -> dict[str, complex]:
    """The initial state is on the left, and the others follow it clockwise."""
    longest = max((len(event) for own in events.values() for event in own), default=0)
    radius = 24 + 19 * len(names) + (2.2 * min(longest, 20) * len(names) ** 0.5)
    return {name: -radius * exp(2j * pi * k / len(names)) for k, name in enumerate(names)}


def _unit(way: complex) -> complex:
    return way / abs(way)


def _xy(*points: complex) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)


@dataclass
class _Sheet:
    commands: Collection[str]
    shapes: list[Markup] = field(default_factory=list)
    words: list[Markup] = field(default_factory=list)
    corners: list[complex] = field(default_factory=list)

    def state(self, place: complex, name: str, marked: bool, looped: bool) -> None:
        for radius in (RING, RING - 3)[: 1 + marked]:
            ring = Markup('<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="#fff"/>')
            self.shapes.append(ring.format(place.real, place.imag, radius))
        self.corners += [place - RING * (1 + 1j), place + RING * (1 + 1j)]
        way = 1j if looped or abs(place.imag) < 1 else _unit(place)
        if len(name) <= 2:
            self.text(place, 0, [name], STATE)
        else:
            self.text(place + (RING + 2) * way, way, [name], STATE)

    def arc(self, tail: complex, head: complex, events: list[str]) -> None:
        aside = -1j * _unit(head - tail)
        bend = (tail + head) / 2 + aside * (14 + 0.08 * abs(head - tail))
        self.arrow(tail + RING * _unit(bend - tail), bend, head + RING * _unit(bend - head))
        along = 0.2 * tail + 0.5 * bend + 0.3 * head
        self.text(along + 2 * aside, aside, events)

    def loop(self, place: complex, events: list[str]) -> None:
        way = -1j if abs(place.imag) < 1 else _unit(place)
        left, right = way * exp(-0.5j), way * exp(0.5j)
        turns = place + 46 * left, place + 46 * right
        self.arrow(place + RING * left, *turns, place + RING * right)
        self.text(place + 37 * way, way, events)

    def arrow(self, *points: complex) -> None:
        """A Bézier curve of three or four points, with a head at the last."""
        tip, back = points[-1], 8 * _unit(points[-2] - points[-1])
        curve = f"M{_xy(points[0])} {'QC'[len(points) - 3]}{_xy(*points[1:])}"
        head = f"M{_xy(tip, tip + back * exp(0.35j), tip + back * exp(-0.35j))}Z"
        self.shapes.append(
            Markup('<path d="{}"/><path d="{}" fill="#5d6b7a"/>').format(curve, head)
        )
        self.corners += points

    def text(self, anchor: complex, way: complex, names: list[str], colour: str = EVENT) -> None:
        """A block of names that begins at the anchor and stretches the given way."""
        lines: list[list[str]] = [[]]
        for name in names:
            if lines[-1] and len(" ".join([*lines[-1], name])) > LETTERS_A_LINE:
                lines.append([])
            lines[-1].append(name)
        half = complex(LETTER * max(len(" ".join(line)) for line in lines), LINE * len(lines)) / 2
        middle = anchor + complex(way.real * half.real, way.imag * half.imag)
        self.corners += [middle - half, middle + half]
        for row, line in enumerate(lines):
            spans = Markup(" ").join(
                Markup('<tspan font-weight="{}">{}</tspan>').format(
                    self._weight(name, colour), name
                )
                for name in line
            )
            y = middle.imag - half.imag + LINE * row + 10.5
            word = Markup('<text x="{:.1f}" y="{:.1f}" fill="{}">{}</text>')
            self.words.append(word.format(middle.real, y, colour, spans))

    def _weight(self, name: str, colour: str) -> int:
        return 700 if name in self.commands and colour == EVENT else 400

    def svg(self, title: str) -> Markup:
        xs, ys = [point.real for point in self.corners], [point.imag for point in self.corners]
        left, top = min(xs) - 4, min(ys) - 4
        width, height = max(xs) + 4 - left, max(ys) + 4 - top
        return Markup(
            '<svg role="img" aria-label="{0}" width="{3:.0f}" height="{4:.0f}" '
            'viewBox="{1:.0f} {2:.0f} {3:.0f} {4:.0f}"><g fill="none" stroke="#5d6b7a">{5}</g>'
            '<g font-size="11" text-anchor="middle" stroke="#fff" stroke-width="3" '
            'paint-order="stroke">{6}</g></svg>'
        ).format(title, left, top, width, height, *map(Markup().join, (self.shapes, self.words)))
