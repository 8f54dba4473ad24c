"""The map against the worked example of its methods, and against networkx and matrix powers on random nets."""

import random

import networkx
import numpy as np
import pytest

from scoring import cognitive_map
from scoring.cognitive_map import CognitiveMap, Mark

A, B, C, D = range(1, 5)
BY_HAND = [(A, B, 0.9), (B, D, 0.4), (A, C, 0.6), (C, D, 0.7), (D, A, 0.2)]


def random_edges(seed):
    draw = random.Random(seed)
    nodes = range(draw.randint(2, 25))
    count = draw.randint(1, 2 * len(nodes))
    return [(*draw.sample(nodes, 2), draw.choice([0, 0.15, 0.6, 1, draw.random()])) for _ in range(count)]


def graph_of(edges):
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(sorted(edges, key=lambda edge: edge[2]))
    return graph


def total_effects(graph, start):
    """The highest threshold at which a node is still reached, using only the links that are as strong."""
    found = {}
    for least in sorted({weight for *_ends, weight in graph.edges(data="weight")}):
        strong = networkx.subgraph_view(
            graph, filter_edge=lambda *ends, least=least: graph.edges[ends]["weight"] >= least
        )
        found |= dict.fromkeys(networkx.descendants(strong, start), least)
    return found


def test_the_worked_example():
    net = CognitiveMap(BY_HAND)

    assert [(step.node, step.strength) for step in net.forwards(A)] == [(B, 0.9), (C, 0.6), (D, 0.6)]
    assert list(net.forwards(A))[-1].way_back() == [D, C, A]
    assert {step.node: step.strength for step in net.forwards(B)} == {D: 0.4, A: 0.2, C: 0.2}
    assert [(step.node, step.strength, step.way_back()) for step in net.backwards(D)] == [
        (C, 0.7, [C, D]),
        (A, 0.6, [A, C, D]),
        (B, 0.4, [B, D]),
    ]
    assert net.loops == [[A, B, C, D]]
    assert net.loop_through(C) == [C, D, A, C]


def test_of_several_edges_between_two_nodes_the_strongest_counts():
    [step] = CognitiveMap([(A, B, 0.3), (A, B, 0.8), (A, B, 0)]).forwards(A)

    assert step.strength == 0.8


@pytest.mark.parametrize("seed", range(40))
def test_total_effects_are_those_of_networkx_in_both_directions(seed):
    edges = random_edges(seed)
    net, graph = CognitiveMap(edges), graph_of(edges)

    for node in graph:
        for steps, oriented in ((list(net.forwards(node)), graph), (list(net.backwards(node)), graph.reverse())):
            assert {step.node: step.strength for step in steps} == total_effects(oriented, node)
            assert [step.strength for step in steps] == sorted((step.strength for step in steps), reverse=True)
            for step in steps:
                path = step.way_back()[::-1]
                assert (path[0], networkx.is_simple_path(oriented, path)) == (node, True)
                assert min(oriented.edges[ends]["weight"] for ends in networkx.utils.pairwise(path)) == step.strength


@pytest.mark.parametrize("seed", range(10))
def test_total_effects_are_the_max_min_closure_of_the_matrix(seed):
    edges, matrix = random_edges(seed), np.zeros((25, 25))
    for cause, effect, strength in edges:
        matrix[cause, effect] = max(matrix[cause, effect], strength)
    for _squaring in range(5):
        matrix = np.maximum(matrix, np.minimum(matrix[:, :, None], matrix[None]).max(axis=1))
    np.fill_diagonal(matrix, 0)

    found, net = np.zeros((25, 25)), CognitiveMap(edges)
    for node in range(25):
        for step in net.forwards(node):
            found[node, step.node] = step.strength

    assert (found == matrix).all()


@pytest.mark.parametrize("seed", range(40))
def test_loops_roots_and_reach_are_those_of_networkx(seed, monkeypatch):
    monkeypatch.setattr(cognitive_map, "_BITS_AT_ONCE", 7)
    edges = random_edges(seed)
    net, graph = CognitiveMap(edges), graph_of(edges)
    groups, targets = networkx.condensation(graph), random.Random(seed).choices(range(27), k=20)
    members = dict(groups.nodes(data="members"))

    assert net.loops == sorted(sorted(group) for group in members.values() if len(group) > 1)
    assert net.roots == {node for group, count in groups.in_degree if not count for node in members[group]}
    reach = {node: {node} | (networkx.descendants(graph, node) if node in graph else set()) for node in range(27)}
    assert net.reached_counts(range(27), targets) == {
        node: sum(map(reach[node].__contains__, targets)) for node in reach
    }
    for node in graph:
        back = [networkx.shortest_path_length(graph, node, one) for one in graph.pred[node] if one in reach[node]]
        way = net.loop_through(node)
        assert len(way) == (min(back) + 2 if back else 0)
        assert not way or (networkx.is_path(graph, way) and way[0] == way[-1] == node)


@pytest.mark.parametrize("seed", range(40))
def test_the_highest_mark_of_the_others_is_found_from_every_node(seed):
    edges, draw = random_edges(seed), random.Random(seed)
    graph = graph_of(edges)
    marks = [Mark(draw.randint(1, 10), owner, draw.choice(list(graph))) for owner in range(12)]

    found = CognitiveMap(edges).highest_marks(marks, graph)

    for node in graph:
        reached = {node} | networkx.descendants(graph, node)
        for asker in range(12):
            others = [mark.value for mark in marks if mark.node in reached and mark.owner != asker]
            first = [mark.value for mark, _step in found.get(node, ()) if mark.owner != asker][:1]
            assert first == sorted(others)[-1:]
        for mark, step in found.get(node, ()):
            way = step.way_back()
            assert (way[0], way[-1], networkx.is_path(graph, way)) == (node, mark.node, True)


def test_a_chain_may_be_longer_than_the_stack():
    net = CognitiveMap([(node, (node + 1) % 5000, 1) for node in range(5000)])

    assert [len(loop) for loop in net.loops] == [5000]
    assert len(list(net.forwards(0))[-1].way_back()) == 5000
