"""Writes prices.csv: logarithms of out-of-the-money Black prices, computed to 120 digits with mpmath."""

import mpmath as mp  # type: ignore

mp.mp.dps = 120
print("k,total_vol,log_price")
for s in (1e-7, 1e-4, 0.0011, 0.02, 0.3, 1.0, 2.5, 7.0):
    for deviations in (0, 1e-3, -0.3, 1, -2.5, 6, -15, 35, -60, 400):
        k = deviations * s
        side = 1 if k >= 0 else -1
        d1 = -mp.mpf(k) / s + mp.mpf(s) / 2
        price = side * (mp.ncdf(side * d1) - mp.exp(k) * mp.ncdf(side * (d1 - s)))
        print(f"{k!r},{s!r},{float(mp.log(price))!r}")
