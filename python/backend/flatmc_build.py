"""The build backend: what pip calls to make the wheel, from a checkout or from a git URL.

maturin builds the module against the pinned solvers, and copies their libraries into the wheel
under names with a hash. This then renames their symbols too, and adds the licences.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOLVER_SYMBOL = re.compile(r"^Z3_|cvc5")


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    """Writes the wheel into `wheel_directory`, and returns its name."""
    if shutil.which("cargo") is None:
        sys.exit("building flatmc needs Rust 1.88 or later; a wheel from scripts/dist does not")
    run(sys.executable, ROOT / "scripts/fetch-solvers")
    with tempfile.TemporaryDirectory() as scratch:
        return finish(run_maturin(Path(scratch)), Path(wheel_directory)).name


class UnsupportedOperation(Exception):
    """How a backend tells its frontend that it makes no source distribution."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """There is none: the repository is the source."""
    raise UnsupportedOperation("flatmc has no source distribution; build the wheel")


def run_maturin(folder: Path) -> Path:
    # With the same cargo as scripts/run, whatever that has compiled is reused.
    cargo = {"CARGO": str(ROOT / "scripts/cargo")}
    # maturin moves the module before it looks for the libraries, so the module's own path fails.
    folders = [str(ROOT / ".solvers/lib"), os.environ.get("LD_LIBRARY_PATH")]
    environment = os.environ | cargo | {"LD_LIBRARY_PATH": os.pathsep.join(filter(None, folders))}
    flags = ["--release", "--locked", "--auditwheel=repair", f"--interpreter={sys.executable}"]
    subprocess.run(["maturin", "build", *flags, "--out", folder], env=environment, check=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def finish(wheel: Path, destination: Path) -> Path:
    """Makes the final wheel of maturin's, in whose folder it works."""
    run(sys.executable, "-m", "wheel", "unpack", wheel, "--dest", wheel.parent / "unpacked")
    (tree,) = (wheel.parent / "unpacked").iterdir()
    (module,) = tree.glob("flatmc/_native*.so")
    (libraries,) = tree.glob("*.libs")
    (metadata,) = tree.glob("*.dist-info")

    solvers = [*libraries.glob("libz3*"), *libraries.glob("libcvc5*")]
    rename_symbols(solvers, module, wheel.parent / "symbols")
    # The command's build also looks in ../lib, which here would be another package's folder.
    run("patchelf", "--set-rpath", f"$ORIGIN/../{libraries.name}", module)
    run(ROOT / "scripts/licenses", metadata / "licenses")

    run(sys.executable, "-m", "wheel", "pack", tree, "--dest-dir", wheel.parent / "unpacked")
    (packed,) = tree.parent.glob("*.whl")
    return Path(shutil.move(packed, destination / packed.name))


def rename_symbols(solvers: list[Path], module: Path, table: Path) -> None:
    """A z3 or cvc5 that was loaded globally would otherwise take the calls that are meant for ours."""
    renamings = set()
    for library in solvers:
        listing = ["nm", "--dynamic", "--defined-only", str(library)]
        for line in subprocess.check_output(listing, text=True).splitlines():
            symbol = line.split()[-1]
            if SOLVER_SYMBOL.search(symbol):
                renamings.add(f"{symbol} flatmc_{symbol}\n")
    table.write_text("".join(sorted(renamings)))
    for binary in [*solvers, module]:
        run("patchelf", "--rename-dynamic-symbols", table, binary)


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)
