"""Spot as a reference for plain LTL."""
import re
import time

import spot
from spot import buddy


def automaton(labels, edges, initial, propositions):
    """The words of a graph whose states carry sets of propositions."""
    graph = spot.make_twa_graph()
    variables = {name: buddy.bdd_ithvar(graph.register_ap(name)) for name in sorted(propositions)}
    numbers = {state: graph.new_state() for state in labels}
    letters = {}
    for state, props in labels.items():
        letters[state] = buddy.bddtrue
        for name, variable in variables.items():
            letters[state] &= variable if name in props else buddy.bdd_not(variable)
    start = graph.new_state()
    graph.set_init_state(start)
    # An edge reads the letter of its target, so that there is a single initial state.
    for source, target in [(None, state) for state in initial] + list(edges):
        graph.new_edge(start if source is None else numbers[source], numbers[target], letters[target])
    return graph


def mealy(text, propositions):
    """A machine of the RERS suite, in its smallest form for Spot: letters on the edges."""
    moves = re.findall(r'(\w+) -> (\w+) \[label="(\w+) / (\w+)"', text)
    names = sorted(propositions | {symbol for move in moves for symbol in move[2:]})
    graph, states = spot.make_twa_graph(), {}
    variables = {name: buddy.bdd_ithvar(graph.register_ap(name)) for name in names}
    letters = dict.fromkeys(names, buddy.bddtrue)
    for symbol in names:
        for name, variable in variables.items():
            letters[symbol] &= variable if name == symbol else buddy.bdd_not(variable)

    def state(key):
        if key not in states:
            states[key] = graph.new_state()
        return states[key]

    graph.set_init_state(state(re.search(r"__start\w* -> (\w+)", text)[1]))
    for source, target, symbol, answer in moves:
        if (target, answer) not in states:
            graph.new_edge(state((target, answer)), state(target), letters[answer])
        graph.new_edge(state(source), state((target, answer)), letters[symbol])
    return graph


def time_rers(model, properties, truths):
    """Seconds for translation and the emptiness check alone. Reading the files is not timed."""
    lines = [line for line in properties.read_text().splitlines() if line.strip() and line[0] != "#"]
    formulas = [spot.formula.Not(spot.formula(line.replace("WU", "W"))) for line in lines]
    graph = mealy(model.read_text(), set(re.findall(r"\b[io][A-Z]\b", " ".join(lines))))
    began = time.perf_counter()
    violated = [graph.intersects(spot.translate(formula)) for formula in formulas]
    seconds = time.perf_counter() - began
    assert violated == [truths[str(name)] == "violated" for name in range(len(lines))], model
    return seconds
