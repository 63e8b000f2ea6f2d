"""Prints the rational approximations in internal/normal/mills.go and models/black/guess.go. Needs mpmath."""

from typing import Any

import mpmath as mp  # type: ignore

mp.mp.dps = 80
Points = list[tuple[Any, Any]]


def mills(z: Any) -> Any:
    return mp.ncdf(-z) / mp.npdf(z)


def chebyshev(n: int) -> list[Any]:
    return [(1 - mp.cos(mp.pi * (i + 0.5) / n)) / 2 for i in range(n)]


def fit(name: str, points: Points, top: int, bottom: int) -> None:
    """Least squares in relative error, linearised about the last denominator. Highest power first."""
    q = [mp.mpf(1)]
    for _ in range(6):
        rows, targets = [], []
        for x, y in points:
            weight = 1 / (y * mp.polyval(q, x))
            row = [x**i for i in range(top, -1, -1)] + [-y * x**i for i in range(bottom - 1, -1, -1)]
            rows.append([weight * cell for cell in row])
            targets.append(weight * y * x**bottom)
        with mp.workdps(400):
            a = mp.matrix(rows)
            solution = list(mp.lu_solve(a.T * a, a.T * mp.matrix(targets)))
        p, q = solution[:top + 1], [mp.mpf(1)] + solution[top + 1:]
    worst = max(abs(mp.polyval(p, x) / mp.polyval(q, x) / y - 1) for x, y in points)
    print(name, "error", mp.nstr(worst, 2), [float(c) for c in p], [float(c) for c in q], sep="\n")


def bachelier(h: Any) -> tuple[Any, Any, Any]:
    """Depth, spread and bend of an option h deviations out of the money."""
    value = 1 - h * mills(h)
    depth = mp.log1p(h / (mp.npdf(h) * value))
    return depth, (depth / h) ** 2, (1 - h * h * value) / 24


fit("mills", [(w, mills(w - 1)) for w in (5 * u / (1 - u) for u in chebyshev(80))], 11, 12)
table = [bachelier(mp.expm1(u * mp.log(39))) for u in chebyshev(80)]
fit("spread", [(depth, spread) for depth, spread, _ in table], 6, 5)
fit("bend", [(depth, bend) for depth, _, bend in table], 2, 3)
