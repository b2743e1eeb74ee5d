"""How often the relaxation is tight, and how often a heuristic would have been wrong."""

from __future__ import annotations

import statistics
from functools import partial
from pathlib import Path

from benchmarks import peers, workloads
from benchmarks.measuring import Report, in_child
from hubsolver import relax, solve
from hubsolver.instances import nine_points, random_equal, random_varying, wheel


def tightness(report: Report, _: Path | None, quick: bool) -> None:
    """Run sADMM alone to a gap of 1e-12 on the sizes of the paper's Table 1."""
    columns = ("Sets", "Problems", "Gap of 1e-12", "Median iterations", "A real gap", "Unsettled")
    report.table("`relax` on the sizes of the paper's Table 1", *columns)
    for name, family in (("Equal sizes", random_equal), ("Varying sizes", random_varying)):
        closed, gaps, unsettled = [], [], 0
        for seed in range(1 if quick else 10):
            for d, k, n in workloads.TABLE_1:
                # A seed of its own for each size, or the sizes would share their first points.
                sets = family(k, n, d, seed=((seed * 10 + d) * 100 + k) * 100 + n)
                # With more patience than by default, a small real gap is told from a slow tail.
                result = relax(sets, gap=1e-12, stall_iterations=3000)
                best = solve(sets, method="search").cost
                report.require(f"relax {d, k, n, seed}", result.lower_bound <= best * (1 + 1e-13))
                last, gap = result.history[-1], 1 - result.lower_bound / best
                if result.status == "optimal":
                    closed.append(result.iterations)
                elif max(last.primal_residual, last.dual_residual) < gap * 1e-3:
                    gaps.append(gap)
                else:
                    unsettled += 1
        real = f"{len(gaps)}, at most {max(gaps):.1e}" if gaps else "0"
        total, median = len(closed) + len(gaps) + unsettled, f"{statistics.median(closed):.0f}"
        report.row(name, total, len(closed), median, real, unsettled)

    headers = ("Problem", "Gap in `relax`", "Bound", "CVXPY's value", "Gap in `solve`")
    report.table('Gaps, and `solve(method="sadmm", presolve=False)`', *headers)
    problems = {"Nine points": nine_points()} | {f"Wheel, k = {k}": wheel(k) for k in range(3, 12)}
    for name, sets in (problems | {"d = 2, k = 8, n = 7": random_equal(8, 7, 2)}).items():
        result, exact = relax(sets), solve(sets, method="sadmm", presolve=False)
        other = solve(sets, method="search")
        report.compare(name, exact, peers.Answer(other.cost, other.lower_bound, 0), 1e-9)
        value = ""
        if sets[..., 0].size <= 56:
            answer = in_child(partial(peers.scs, sets, 30, 1e-8), 60)
            value = answer if isinstance(answer, str) else f"{answer.bound:.7f}"
            agrees = isinstance(answer, str) or abs(answer.bound / result.lower_bound - 1) < 1e-6
            report.require(f"{name} against CVXPY", agrees)
        bound = f"{result.lower_bound:.7f}"
        report.row(name, f"{result.gap:.1e}", bound, value, f"{exact.gap:.0e}")


def heuristic(report: Report, _: Path | None, quick: bool) -> None:
    """Multi-start alternation against the proven optimum."""
    columns = ("d, k, n", "Problems", "Wrong from 1 start", "From 20", "Its worst excess")
    report.table("Alternation without a proof", *columns)
    for d, k, n in ((2, 10, 13), (3, 20, 30), (6, 20, 30), (12, 12, 12)):
        once, often = [], []
        for seed in range(10 if quick else 50):
            sets = random_equal(k, n, d, seed)
            solution = solve(sets)
            once.append(peers.alternation(sets, starts=1).cost / solution.cost - 1)
            often.append(peers.alternation(sets).cost / solution.cost - 1)
            report.require(f"alternation {d, k, n, seed}", often[-1] >= -1e-9)
        wrong = (sum(excess > 1e-9 for excess in runs) for runs in (once, often))
        report.row(f"{d}, {k}, {n}", len(once), *wrong, f"{max(often):.1%}")
