package black

// OTMPrices sets each dst[i] to OTMPrice(k[i], totalVol[i]), to a relative 1e-13, without allocating. Both
// inputs must be at least as long as dst, which may be one of them. A result does not depend on its
// neighbours or on its place in the slice.
func OTMPrices(dst, k, totalVol []float64) { otmPrices(dst, k[:len(dst)], totalVol[:len(dst)]) }

// TotalVols sets each dst[i] to TotalVol(k[i], price[i]), or to NaN where there is none, on the same terms
// as [OTMPrices].
func TotalVols(dst, k, price []float64) { totalVols(dst, k[:len(dst)], price[:len(dst)]) }

func portableOTMPrices(dst, k, totalVol []float64) {
	for i := range dst {
		dst[i] = OTMPrice(k[i], totalVol[i])
	}
}

func portableTotalVols(dst, k, price []float64) {
	for i := range dst {
		dst[i] = totalVolOrNaN(k[i], price[i])
	}
}
