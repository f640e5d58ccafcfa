"""The map of a proof: what rests on what. A long paper is cut down to its numbered statements and root faults."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

from lemmacheck.report.layers import Layout, lay_out, route
from lemmacheck.report.standing import Standing, is_in_doubt
from lemmacheck.results import Result

BOX_HEIGHT = 24
_WHOLE = 30  # up to this many claims, each is drawn
_LONGEST_LABEL = 30
_LETTER, _PADDING = 6.6, 68  # the width of a letter of a label, and the room for the signs and the margins
_GAP, _FIRST_GAP = 60, 210  # between columns; most edges meet at the theorems


@dataclass(frozen=True)
class Node:
    result: Result
    label: str
    x: int
    y: int  # of the middle
    width: int
    repair: Result | None


@dataclass(frozen=True)
class Edge:
    user: int  # positions among the nodes
    cited: int
    path: str
    gravity: int  # 1 if it carries a fault, and 2 if that is classed as reaching a theorem


@dataclass(frozen=True)
class ProofMap:
    nodes: list[Node]
    edges: list[Edge]
    apart: list[Result]  # those that no edge joins
    is_whole: bool
    width: int
    height: int


def proof_map(standing: Standing) -> ProofMap | None:
    is_whole = len(standing.results) <= _WHOLE
    shown = {result.id: result for result in (standing.results if is_whole else _landmarks(standing))}
    uses = _contracted(standing, shown, leaves=() if is_whole else _minor_faults(standing))
    cited = {id for ids in uses.values() for id in ids}
    uses = {id: ids for id, ids in uses.items() if ids or id in cited}
    if not uses:
        return None
    layout = lay_out(uses, node_room=BOX_HEIGHT + 7, lane_room=9)
    labels = _labels([shown[id] for id in uses])
    spans = _spans(layout, labels)
    nodes = []
    for id, k in layout.column.items():
        (start, end), repair = spans[k], next(iter(standing.repairs(shown[id])), None)
        nodes.append(Node(shown[id], labels[id], start, round(layout.height[id, k]), end - start, repair))
    gravity = _gravities(shown, uses)
    position = {id: k for k, id in enumerate(layout.column)}
    edges = [
        Edge(position[user], position[id], _path(layout, spans, user, id), gravity[id])
        for user, ids in uses.items()
        for id in ids
    ]
    apart = [result for id, result in shown.items() if id not in uses]
    return ProofMap(nodes, edges, apart, is_whole, spans[-1][1], round(max(layout.height.values())))


def _landmarks(standing: Standing) -> list[Result]:
    """A further version of a statement is drawn only if it has a fault that the first does not show."""
    ids = {result.id for result in standing.results if result.is_root_fault}
    ids |= {result.id for result in standing.conclusions} if not standing.numbered else set()
    for statement in standing.numbered:
        printed, *others = statement.stated
        ids |= {printed.id, *(r.id for r in others if is_in_doubt(r) and not is_in_doubt(printed))}
    return [result for result in standing.results if result.id in ids]


def _minor_faults(standing: Standing) -> set[str]:
    """Faulty lines inside the proofs. No path is drawn through one, so that statements join statements."""
    return {r.id for r in standing.faults if not r.is_numbered and (standing.numbered or standing.users(r))}


def _contracted(standing: Standing, shown: Collection[str], leaves: Collection[str]) -> dict[str, list[str]]:
    """For each claim shown, those shown that it rests on, but for any that it also reaches through another."""
    uses = {result.id: [cited.id for cited in standing.uses(result)] for result in standing.results}
    below: dict[str, set[str]] = {}
    for id in TopologicalSorter(uses).static_order():
        below[id] = {cited for cited in uses[id] if cited in shown}.union(*(below[cited] for cited in uses[id]))
    below |= {id: set() for id in leaves}
    direct = {id: below[id].difference(*(below[cited] for cited in below[id])) for id in shown}
    return {id: [cited for cited in shown if cited in direct[id]] for id in shown}


def _gravities(shown: Mapping[str, Result], uses: Mapping[str, list[str]]) -> dict[str, int]:
    """Of the edges that lead to each claim."""
    gravity: dict[str, int] = {}
    for id in TopologicalSorter(uses).static_order():
        own = 2 if shown[id].is_root_fault and shown[id].claim.draft.fault == "theorem" else 1
        gravity[id] = max([own, *(gravity[cited] for cited in uses[id])]) if is_in_doubt(shown[id]) else 0
    return gravity


def _labels(results: list[Result]) -> dict[str, str]:
    """The printed place where that is short and names one box, and otherwise the id."""
    places = ["" if result.claim.draft.repairs else result.claim.draft.where or "" for result in results]
    labels = {
        result.id: place if 0 < len(place) <= 18 and places.count(place) == 1 else result.id
        for result, place in zip(results, places, strict=True)
    }
    return {
        id: text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…" for id, text in labels.items()
    }


def _spans(layout: Layout, labels: Mapping[str, str]) -> list[tuple[int, int]]:
    """Where each column starts and ends."""
    spans: list[tuple[int, int]] = []
    for k in range(max(layout.column.values()) + 1):
        letters = max(len(labels[id]) for id, column in layout.column.items() if column == k)
        start = spans[-1][1] + (_FIRST_GAP if k == 1 and len(labels) > 12 else _GAP) if spans else 0
        spans.append((start, start + round(_LETTER * letters) + _PADDING))
    return spans


def _path(layout: Layout, spans: list[tuple[int, int]], user: str, cited: str) -> str:
    first, *rest = route(layout.column, user, cited)
    path, y = f"M{spans[first[1]][1]} {layout.height[first]:.0f}", layout.height[first]
    for slot in rest:
        start, end, previous, y = spans[slot[1] - 1][1], spans[slot[1]][0], y, layout.height[slot]
        middle = (start + end) // 2
        path += f"H{start}C{middle} {previous:.0f} {middle} {y:.0f} {end} {y:.0f}"
    return path
