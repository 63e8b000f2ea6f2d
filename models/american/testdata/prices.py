"""Writes prices.csv: American premiums on a spot of 100, from QuantLib's most precise fixed-point engine."""

import itertools

import QuantLib as ql  # type: ignore

TODAY = ql.Date(2, 1, 2024)
ql.Settings.instance().evaluationDate = TODAY


def curve(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def price(side: int, strike: float, days: int, rate: float, income: float, vol: float) -> float:
    flat = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, ql.Actual365Fixed())
    spot, vols = ql.QuoteHandle(ql.SimpleQuote(100)), ql.BlackVolTermStructureHandle(flat)
    process = ql.BlackScholesMertonProcess(spot, curve(income), curve(rate), vols)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(side, strike), ql.AmericanExercise(TODAY, TODAY + days))
    option.setPricingEngine(ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme()))
    return option.NPV()


print("side,strike,days,rate,yield,vol,price")
for (rate, income), days, deviations, side in itertools.product(
    [(0.05, 0.015), (0.02, 0.08), (0.1, -0.01)], [7, 91, 365, 1095], [-1.5, -0.7, 0, 0.7, 1.5], [1, -1]
):
    vol = round(0.3 - 0.05 * deviations, 3)
    strike = round(100 * 1.35 ** (deviations * (days / 365) ** 0.5), 1)
    print(f"{side},{strike},{days},{rate},{income},{vol},{price(side, strike, days, rate, income, vol):.8f}")
