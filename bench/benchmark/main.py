"""The command line: runs the chosen sections and prints each figure beside its target."""

import argparse
import os
import platform
import subprocess
import tempfile
from pathlib import Path

from .bench import Bench, BenchError, UnavailableError
from .sections import SECTIONS

ROOT = Path(__file__).resolve().parents[2]


def parse() -> argparse.Namespace:
    listing = "\n".join(f"  {name:14}{section.__doc__}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measures atmsim against its targets. Use an otherwise idle machine.",
        epilog=f"sections:\n{listing}\n\nThe exit status is 1 if a target is missed or a section fails.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument(
        "--binary",
        type=executable,
        default=os.environ.get("ATMSIM"),
        help="the atmsim to measure; default: $ATMSIM, or else a fresh release build",
    )
    parser.add_argument("--baseline", type=executable, help="an earlier atmsim, for the baseline section")
    parser.add_argument("--rounds", type=int, help="turns of each timed run; the best counts (default 3)")
    parser.add_argument("--quick", action="store_true", help="tiny runs that only show that it all works")
    options = parser.parse_args()
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")
    if options.rounds is not None and options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def executable(text: str) -> Path:
    path = Path(text).resolve()
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text!r} is not an executable file")
    return path


def target_folder() -> Path:
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target")


def build() -> Path:
    try:
        subprocess.run(["cargo", "build", "--release", "--bin", "atmsim"], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"cannot build atmsim: {error}") from error
    return target_folder() / "release" / "atmsim"


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{next(models, platform.machine())}, {len(os.sched_getaffinity(0))} cores"


def run_section(name: str, bench: Bench) -> bool:
    """Whether the section went well. A quick run's figures are not judged."""
    print(f"\n{name}: {SECTIONS[name].__doc__}", flush=True)
    well = True
    try:
        for figure in SECTIONS[name](bench):
            print(figure.line(judged=not bench.quick), flush=True)
            well &= bench.quick or not figure.missed
    except UnavailableError as reason:
        print(f"  skipped: {reason}", flush=True)
    except (BenchError, OSError) as error:
        print(f"  FAILED: {error}", flush=True)
        return False
    return well


def main() -> int:
    options = parse()
    binary = options.binary or build()
    rounds = options.rounds or (1 if options.quick else 3)
    print(f"{binary}\n{machine()}; {'quick, so not judged' if options.quick else f'best of {rounds}'}")
    # Not in /tmp, which may be memory: the database is part of what is measured.
    cache = target_folder() / "bench"
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        bench = Bench(binary, options.baseline, Path(scratch), cache, rounds, options.quick)
        troubled = [name for name in options.sections or SECTIONS if not run_section(name, bench)]
    if troubled:
        print(f"\nmissed or failed: {', '.join(troubled)}")
    return int(bool(troubled))
