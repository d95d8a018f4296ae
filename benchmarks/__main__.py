"""Run the benchmarks named on the command line, or all of them, and print every ratio."""

import argparse
import importlib
import sys
import time

from benchmarks.harness import OUT, MissingPeerError, Ratio

TOPICS = (
    "lagrangian",
    "high_order",
    "evolver",
    "contact",
    "elastica",
    "paper_levelset",
    "linear_solvers",
    "band",
    "reading",
    "smoothing",
    "pictures",
    "process",
    "batches",
    "accuracy",
)


def describe(ratio: Ratio) -> str:
    bounds = [("≥", ratio.at_least), ("≤", ratio.at_most)]
    mark = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    figure = f"{ratio.value:.0f}" if ratio.value >= 100 else f"{ratio.value:.3g}"
    detail = f"  ({ratio.detail})" if ratio.detail else ""
    return f"{figure:>8} {mark:<7} {'FAILED' if ratio.failed else '':<6} {ratio.what}{detail}"


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=f"Exits 1 if a figure fails its pass mark. `accuracy` draws in {OUT}.",
    )
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    topics = parser.parse_args().topics or TOPICS
    if unknown := sorted(set(topics) - set(TOPICS)):
        parser.error(f"no benchmark is called {unknown[0]}; there are {', '.join(TOPICS)}")
    failed = 0
    for topic in topics:
        print(f"\n{topic}", flush=True)
        start = time.perf_counter()
        try:
            for ratio in importlib.import_module(f"benchmarks.{topic}").measure():
                print(describe(ratio), flush=True)
                failed += ratio.failed
        except MissingPeerError as reason:
            print(f"    skipped from here on: {reason}", flush=True)
        print(f"    measured in {time.perf_counter() - start:.0f} s", flush=True)
    print(f"\nPass marks failed: {failed}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
