package datasets

import (
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/skewline/skewline/internal/civil"
	"github.com/skewline/skewline/internal/table"
)

const (
	// parquetSchema is the version of the tables' layouts. Adding a column does
	// not raise it; changing what a column means does.
	parquetSchema    = 1
	parquetSchemaKey = "skewline.schema"
	parquetBatch     = 512
)

// WriteParquet writes a slice of flat structs as a Parquet file, with a column
// for each scalar field, named by its json tag. NaN and the zero Date become
// null. The metadata, which may be nil, goes in the file's footer beside the
// schema version.
func WriteParquet[Row any](w io.Writer, rows []Row, metadata map[string]string) error {
	if kind := reflect.TypeFor[Row](); kind.Kind() != reflect.Struct {
		return fmt.Errorf("a Parquet row must be a struct, not %s", kind)
	}
	t := table.Of(rows)
	options := []parquet.WriterOption{
		parquetSchemaOf(t.Columns),
		parquet.Compression(&parquet.Snappy),
		parquet.DataPageVersion(1), // the version that every reader takes
		parquet.DefaultEncoding(&parquet.Plain),
		parquet.KeyValueMetadata(parquetSchemaKey, fmt.Sprint(parquetSchema)),
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		options = append(options, parquet.KeyValueMetadata(key, metadata[key]))
	}
	out := parquet.NewWriter(w, options...)
	batch := make([]parquet.Row, min(parquetBatch, t.Len))
	for first := 0; first < t.Len; first += len(batch) {
		batch = batch[:min(len(batch), t.Len-first)]
		for i := range batch {
			batch[i] = batch[i][:0]
			for column := range t.Columns {
				batch[i] = append(batch[i], parquetValue(t.Cell(first+i, column), column))
			}
		}
		if _, err := out.WriteRows(batch); err != nil {
			return err
		}
	}
	return out.Close()
}

// parquetSchemaOf goes by way of a struct type, since parquet.Group would sort
// the columns by name.
func parquetSchemaOf(columns []table.Column) *parquet.Schema {
	types := map[table.Kind]any{
		table.Text: "", table.Integer: int64(0), table.Number: 0.0, table.Flag: false, table.Date: int32(0),
	}
	extras := map[table.Kind]string{table.Text: ",dict", table.Date: ",date"}
	fields := make([]reflect.StructField, len(columns))
	for i, c := range columns {
		fields[i] = reflect.StructField{
			Name: fmt.Sprint("Column", i),
			Type: reflect.TypeOf(types[c.Kind]),
			Tag:  reflect.StructTag(fmt.Sprintf("parquet:%q", c.Name+",optional"+extras[c.Kind])),
		}
	}
	return parquet.NewSchema("skewline", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
}

func parquetValue(cell any, column int) parquet.Value {
	switch v := cell.(type) {
	case nil:
		return parquet.NullValue().Level(0, 0, column)
	case Date:
		cell = civil.UnixDays(v)
	}
	return parquet.ValueOf(cell).Level(0, 1, column)
}
