package black

// OTMPrices sets dst[i] to OTMPrice(k[i], totalVol[i]).
func OTMPrices(dst, k, totalVol []float64) {
	for i := range dst {
		dst[i] = OTMPrice(k[i], totalVol[i])
	}
}

// TotalVols sets dst[i] to the total vol of price[i] at k[i], or to NaN where there is none.
func TotalVols(dst, k, price []float64) {
	for i := range dst {
		dst[i] = totalVolOrNaN(k[i], price[i])
	}
}
