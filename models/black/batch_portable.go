//go:build !amd64 || purego

package black

func otmPrices(dst, k, totalVol []float64) { portableOTMPrices(dst, k, totalVol) }

func totalVols(dst, k, price []float64) { portableTotalVols(dst, k, price) }
