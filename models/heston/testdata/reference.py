"""Prints quantlib.json: out-of-the-money Heston prices for a forward of 1, from QuantLib 1.29."""

import json
import math

import QuantLib as ql  # type: ignore

MODELS = [
    (0.04, 1.5, 0.05, 0.5, -0.7),
    (0.02, 17.0, 0.03, 3.0, -0.6),
    (0.09, 0.3, 0.09, 1.0, 0.8),
    (0.04, 0.5, 0.04, 1.0, -0.9),
    (0.04, 2.0, 0.09, 0.02, 0.0),
]


def price(model: tuple[float, ...], days: int, k: float) -> float:
    today = ql.Date(1, 1, 2020)
    ql.Settings.instance().evaluationDate = today
    flat = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    process = ql.HestonProcess(flat, flat, ql.QuoteHandle(ql.SimpleQuote(1.0)), *model)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if k >= 0 else ql.Option.Put, math.exp(k))
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + days))
    option.setPricingEngine(ql.AnalyticHestonEngine(ql.HestonModel(process), 1e-13, 10_000_000))
    return float(option.NPV())


def main() -> None:
    rows = []
    for model in MODELS:
        for days in (7, 365, 5475):
            for deviations in (-3, 0, 2):
                k = round(deviations * math.sqrt(model[0] * days / 365), 3)
                named = dict(zip(("v0", "kappa", "theta", "xi", "rho"), model))
                rows.append(json.dumps(named | {"days": days, "k": k, "price": price(model, days, k)}))
    print("[\n" + ",\n".join(rows) + "\n]")


if __name__ == "__main__":
    main()
