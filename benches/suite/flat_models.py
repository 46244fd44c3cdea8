"""Random flat models without guards, on which the paper's procedure is complete."""
import random
from collections import Counter

from runner import line, run

MODELS, FORMULAS, TIMEOUT = 30, 10, 3


def model(rng):
    """Up to five cycles of up to three states. Each leads to one or two later ones."""
    cycles = [[f"s{number}_{place}" for place in range(rng.randint(1, 3))] for number in range(rng.randint(2, 5))]
    lines = [f"__start -> {cycles[0][0]}"]
    for number, states in enumerate(cycles):
        for state, successor in zip(states, states[1:] + states[:1]):
            props = ",".join(it for it in "pqr" if rng.random() < 0.45)
            lines += [f'{state} [props="{props}"]', f"{state} -> {successor}"]
        later = cycles[number + 1:]
        for target in later[:1] + rng.sample(later[1:], min(len(later[1:]), rng.randint(0, 1))):
            lines.append(f"{rng.choice(states)} -> {rng.choice(target)}")
    return "digraph {\n" + "\n".join(lines) + "\n}"


def counting(rng, depth):
    """A constraint on one or two counts, of which a fifth are of temporal formulas."""
    def counted():
        return f"({formula(rng, 1)})" if depth > 1 and rng.random() < 0.2 else rng.choice("pqr")

    term = counted() + rng.choice(["", f" - {counted()}", f" - 2{counted()}"])
    return f"[{term} {rng.choice(['>=', '<='])} {rng.choice([0, 1, 3, 10, 1000, 10**6])}]"


def formula(rng, depth):
    if depth == 0:
        return rng.choice(["", "!"]) + rng.choice("pqr")
    left, right = (f"({formula(rng, rng.randint(max(0, depth - 2), depth - 1))})" for _ in range(2))
    count = counting(rng, depth) if rng.random() < 0.6 else ""
    return rng.choice([f"F{count} {left}", f"G{count} {left}", f"{left} U{count} {right}", f"!({left} U{count} {right})",
                       f"X {left}", f"{left} & {right}"])


def unknown_line(binary, folder):
    rng, verdicts = random.Random(0), Counter()
    for _ in range(MODELS):
        (folder / "flat.dot").write_text(model(rng))
        candidates = iter(lambda: f"({formula(rng, 3)}) & ({formula(rng, 2)})", None)
        counted = (it for it in candidates if "[" in it)
        (folder / "flat.cltl").write_text("\n".join(next(counted) for _ in range(FORMULAS)))
        done = run(binary, "find", folder / "flat.dot", "-F", folder / "flat.cltl", "--allow-unknown", "--timeout", TIMEOUT)
        verdicts.update(it["verdict"] for it in done.results)
    line(f"{MODELS * FORMULAS} random counting formulas on flat models without guards, {TIMEOUT} s",
         ", ".join(f"{verdicts[it]} `{it}`" for it in ("found", "none", "unknown")))
