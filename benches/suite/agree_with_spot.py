#!/usr/bin/env python3
"""Compare `find` and `sat` with Spot on random LTL: agree_with_spot.py BINARY [MODELS]"""
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import spot
from runner import run
from spot_reference import automaton

NAMES = ["p", "q", "r"]
FORMULAS_A_MODEL = 100


def formula(rng, depth):
    if depth == 0:
        return rng.choice(NAMES * 5 + ["true", "false"])
    left, right = (formula(rng, depth - 1), formula(rng, rng.randrange(depth)))
    if rng.random() < 0.4:
        return f"{rng.choice('!XFG')} ({left})"
    return f"({left}) {rng.choice(['U', 'R', 'W', '&', '&', '|', '->', '<->'])} ({right})"


def main():
    binary, models, tally = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 200, Counter()
    with tempfile.TemporaryDirectory() as folder:
        model, properties = Path(folder, "model.dot"), Path(folder, "properties")
        for seed in range(models):
            rng = random.Random(seed)
            size = rng.randint(1, 8)
            labels = {state: [it for it in NAMES if rng.random() < 0.5] for state in range(size)}
            edges = [(it, rng.randrange(size)) for it in labels for _ in range(rng.randint(1, 3))]
            edges = [edge for edge in edges if rng.random() < 0.95]
            formulas = [formula(rng, rng.randint(2, 5)) for _ in range(FORMULAS_A_MODEL)]
            lines = [f'{state} [props="{",".join(props)}"]' for state, props in labels.items()]
            model.write_text("digraph { " + "; ".join(lines + [f"{a} -> {b}" for a, b in edges]) + " }")
            properties.write_text("\n".join(formulas))
            graph = automaton(labels, edges, [0], NAMES)
            found = run(binary, "find", model, "-F", properties, "--allow-unknown").results
            satisfied = run(binary, "sat", "-F", properties).results
            for text, find, sat in zip(formulas, found, satisfied, strict=True):
                words = spot.translate(text, "low")
                for result, truth in [(find, graph.intersects(words)), (sat, not words.is_empty())]:
                    if result["verdict"] != ("found" if truth else "none"):
                        sys.exit(f"Spot disagrees: {result} on {model.read_text()}")
                    tally[f"{result['mode']} {result['verdict']}"] += 1
    print("Spot agrees:", dict(tally))


if __name__ == "__main__":
    main()
