"""Measurements on generated models: constants, loading, memory, and time against depth."""
import random

from runner import median_run, run


def phases(folder, loops, height):
    """Long loops in a row, as arguments of `find`. The least depth is `loops + 1`."""
    lines = [f"{loops} [props=end]; {loops} -> {loops}"]
    for it in range(loops):
        prop, update, guard = ("down", "x-=2", "x<=0") if it % 2 else ("up", "x+=3", f"x>={height}")
        lines.append(f'{it} [props={prop}]; {it} -> {it} [updates="{update}"]')
        lines.append(f'{it} -> {it + 1} [guards="{guard}"]')
    model = folder / "phases.dot"
    model.write_text("digraph {\n" + "\n".join(lines) + "\n}")
    return ["find", model, "-f", "F[3down - 4up >= 0] end"]


def constants(binary, folder, engine):
    """Seconds for constants from 10^3 to 10^30."""
    return [median_run(binary, *phases(folder, 4, 10**digits), "--engine", engine, times=9).seconds
            for digits in (3, 6, 12, 18, 24, 30)]


def loading(binary, folder, edges):
    """`info` on a random model with four edges a state, each with an update and a guard."""
    rng, states, model = random.Random(edges), edges // 4, folder / "large.dot"
    with open(model, "w") as out:
        out.write("digraph {\n__start -> s0\n")
        out.writelines(f's{it} [props="p{it % 50}"]\n' for it in range(states))
        out.writelines(f's{it % states} -> s{rng.randrange(states)} [updates="c{rng.randrange(10)}+=1", '
                       f'guards="[c{rng.randrange(10)}<={rng.randrange(100)}]"]\n' for it in range(edges))
        out.write("}\n")
    return median_run(binary, "info", model)


def large_net(binary, folder):
    """`info` on a random net in PNML, with four arcs a transition."""
    rng, places, model = random.Random(0), 10_000, folder / "large.pnml"
    with open(model, "w") as out:
        out.write('<pnml><net id="large" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="page">\n')
        out.writelines(f'<place id="p{it}"><initialMarking><text>{it % 2}</text></initialMarking></place>\n' for it in range(places))
        for it in range(3 * places):
            a, b, c, d = (f"p{place}" for place in rng.sample(range(places), 4))
            ends = [(a, f"t{it}"), (b, f"t{it}"), (f"t{it}", c), (f"t{it}", d)]
            out.write(f'<transition id="t{it}"/>\n')
            out.writelines(f'<arc id="{source}-{target}" source="{source}" target="{target}"/>\n' for source, target in ends)
        out.write("</page></net></pnml>\n")
    return median_run(binary, "info", model)


def bounds(binary, folder):
    """Seconds for the greatest backlog of a buffer of 3, and of one of 10^30."""
    model, times = folder / "buffer.dot", []
    for capacity in (3, 10**30):
        model.write_text(f"""digraph {{ 0 -> 0 [props=put, updates="x+=1", guards="x <= {capacity}"]
                                       0 -> 0 [props=get, updates="x-=1", guards="x >= 0"] }}""")
        done = median_run(binary, "bound", model, "-f", "G[put - get > ?] false", times=9)
        assert done.results[0].get("bound") == str(capacity), done.results
        times.append(done.seconds)
    return times


def undecidable(binary, folder):
    """A minute on a model whose only run is not periodic."""
    model = folder / "aperiodic.dot"
    model.write_text("""digraph { 1 [props=q]
        0 -> 0 [updates="x+=1,y-=1", guards="y>=0"]; 0 -> 1 [updates="x+=1", guards="y=0"]
        1 -> 1 [updates="x-=1,y+=1", guards="x>=0"]; 1 -> 0 [guards="x=0"] }""")
    return run(binary, "find", model, "-f", "G F q", "--timeout", 60)


def plot(binary, folder, backends, picture):
    from matplotlib import pyplot, ticker

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(6.4, 3.8), layout="constrained")
    sizes = (2, 4, 8, 16, 32, 64, 128, 256)
    for label, flags in backends.items():
        points = []
        for loops in sizes:
            done = run(binary, *phases(folder, loops, 10**6), "--engine", "flat", "--timeout", 10, *flags)
            if done.results[0]["verdict"] != "found":
                break
            points.append((loops + 1, done.seconds))
        axes.loglog(*zip(*points), marker="o", label=label)
    axes.set(xlabel="least depth (a loop at each position)", ylabel="seconds, whole process")
    axes.xaxis.set_major_locator(ticker.FixedLocator([loops + 1 for loops in sizes]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_locator(ticker.NullLocator())
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(picture, metadata={"Date": None, "Creator": None})
