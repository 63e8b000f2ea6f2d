"""Writes dividends.csv: American premiums on a spot of 100 that pays a cash dividend every 91 days.

They are from QuantLib's finite differences, under the escrowed model.
"""

import itertools

import QuantLib as ql  # type: ignore

TODAY = ql.Date(2, 1, 2024)
ql.Settings.instance().evaluationDate = TODAY
FIRST_EX_DAY = 20


def curve(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def price(side: int, strike: float, days: int, rate: float, dividend: float, vol: float) -> float:
    flat = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, ql.Actual365Fixed())
    spot = ql.QuoteHandle(ql.SimpleQuote(100))
    process = ql.BlackScholesMertonProcess(spot, curve(0), curve(rate), ql.BlackVolTermStructureHandle(flat))
    dates = [TODAY + day for day in range(FIRST_EX_DAY, days, 91)]
    payoff, exercise = ql.PlainVanillaPayoff(side, strike), ql.AmericanExercise(TODAY, TODAY + days)
    option = ql.DividendVanillaOption(payoff, exercise, dates, [dividend] * len(dates))
    engine, scheme = ql.FdBlackScholesVanillaEngine, ql.FdmSchemeDesc.Douglas()
    option.setPricingEngine(engine(process, 1500, 500, 0, scheme, False, -1e30, engine.Escrowed))
    return float(option.NPV())


print("side,strike,days,rate,dividend,vol,price")
for (rate, dividend), days, deviations, side in itertools.product(
    [(0.05, 0.5), (0.02, 1)], [30, 112, 365, 730], [-1.2, -0.6, 0, 0.6, 1.2], [1, -1]
):
    vol = round(0.3 - 0.05 * deviations, 3)
    strike = round(100 * 1.35 ** (deviations * (days / 365) ** 0.5), 1)
    premium = price(side, strike, days, rate, dividend, vol)
    print(f"{side},{strike},{days},{rate},{dividend},{vol},{premium:.6f}")
