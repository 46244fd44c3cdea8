"""The Kanban net of Ciardo and Tilgner: four cells, each with so many cards."""
import re
import shutil
import subprocess

from runner import expect, line, measure, median_run

CELLS = range(1, 5)
PLACES = [f"{kind}{cell}" for cell in CELLS for kind in ("free", "busy", "back", "done")]
# A name, the places that it takes a token from, and those that it puts one on.
TRANSITIONS = [("enter", ["free1"], ["busy1"]), ("leave", ["done4"], ["free4"]),
               ("fork", ["done1", "free2", "free3"], ["free1", "busy2", "busy3"]),
               ("join", ["done2", "done3", "free4"], ["free2", "free3", "busy4"])]
TRANSITIONS += [(f"{name}{cell}", [f"{source}{cell}"], [f"{target}{cell}"]) for cell in CELLS
                for name, source, target in [("ok", "busy", "done"), ("redo", "busy", "back"), ("retry", "back", "busy")]]


def model(folder, cards):
    lines = ['__start -> net [updates="' + ", ".join(f"free{cell}:={cards}" for cell in CELLS) + '"]']
    for name, sources, targets in TRANSITIONS:
        when = ", ".join(f"{it} >= 1" for it in sources)
        updates = ", ".join([f"{it}-=1" for it in sources] + [f"{it}+=1" for it in targets])
        lines.append(f'net -> net [props={name}, when="{when}", updates="{updates}"]')
    path = folder / f"kanban{cards}.dot"
    path.write_text("digraph {\n" + "\n".join(lines) + "\n}")
    return path


def flat_lines(binary, folder):
    """A target that needs every card of every cell."""
    for cards in (5, 50_000):
        target = "F (" + " & ".join(f"back{cell} = {cards}" for cell in CELLS) + ")"
        done = median_run(binary, "find", model(folder, cards), "--stutter=all", "-f", target, "--engine", "flat", times=9)
        verdict = "" if expect(done.results[0], "found") else ", not found"
        line(f"Kanban with {cards:,} tokens, all of them needed, `--engine flat`", f"{done.seconds:.3f} s{verdict}")


def spin_verifier(folder, cards):
    """One atomic step for each transition, so that SPIN stores the markings and nothing else."""
    declarations = ", ".join(f"{it} = {cards if it.startswith('free') else 0}" for it in PLACES)
    steps = ["  :: d_step { " + " && ".join(f"{it} > 0" for it in sources) + " -> "
             + "; ".join([f"{it}--" for it in sources] + [f"{it}++" for it in targets])
             + f"; assert({' + '.join(PLACES)} <= {4 * cards}) }}" for _, sources, targets in TRANSITIONS]
    (folder / "kanban.pml").write_text(f"byte {declarations};\nactive proctype net() {{\n  do\n" + "\n".join(steps) + "\n  od\n}\n")
    subprocess.run(["spin", "-a", "kanban.pml"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    for name, flags in (("depth", []), ("breadth", ["-DBFS"])):
        subprocess.run(["cc", "-O2", "-w", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", *flags, "-o", name, "pan.c"], cwd=folder, check=True)
        yield f"{name} first", [folder / name, "-w22", "-m2600000", "-n"]


def exploration_lines(binary, folder):
    formula = f"G {' + '.join(PLACES)} <= 20"
    for jobs in (1, 2):
        done = median_run(binary, "verify", model(folder, 5), "--stutter=all", "-f", formula,
                          "--engine", "explore", "--no-reductions", "-j", jobs, times=3)
        markings = int(re.search(r"\d+", done.results[0]["proof"])[0])
        line(f"all {markings:,} markings of Kanban with 5 tokens, `-j {jobs}`", f"{done.seconds:.2f} s, {done.megabytes:.0f} MB")
    for order, command in spin_verifier(folder, 5) if shutil.which("spin") else []:
        output, seconds, megabytes = sorted((measure(command) for _ in range(3)), key=lambda it: it[1])[1]
        stored = int(re.search(rb"(\d+) states, stored", output)[1])
        line(f"SPIN's verifier, {order}, {stored:,} states", f"{seconds:.2f} s, {megabytes:.0f} MB")
