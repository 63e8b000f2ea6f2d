// Package history calibrates many days into a Hive-partitioned Parquet dataset,
// reads that dataset back, and studies it: the principal components of changes
// in the skew, and how well each model fits today and predicts tomorrow.
package history
