//! Parquet has no type for an interval of months, days and nanoseconds.

use super::{Data, cell_texts};
use crate::Result;
use datafusion::arrow::{
    array::{ArrayRef, AsArray, DurationMicrosecondArray, StringArray},
    compute::concat_batches,
    datatypes::{DataType, IntervalMonthDayNano, IntervalMonthDayNanoType, IntervalUnit},
};
use std::sync::Arc;

const INTERVAL: DataType = DataType::Interval(IntervalUnit::MonthDayNano);
const MICROSECONDS_PER_DAY: i64 = 86_400_000_000;

impl Data {
    /// A column of intervals becomes durations, or text if it has months, which have no fixed length.
    pub(super) fn without_intervals(self) -> Result<Self> {
        if self.schema.fields().iter().all(|field| *field.data_type() != INTERVAL) {
            return Ok(self);
        }
        let batch = concat_batches(&self.schema, self.batches.iter())?;
        let mut columns = Vec::new();
        for (field, array) in self.schema.fields().iter().zip(batch.columns()) {
            columns.push((field.name().clone(), storable(array)?));
        }
        Self::from_arrays(columns)
    }
}

fn storable(array: &ArrayRef) -> Result<ArrayRef> {
    let Some(intervals) = array.as_primitive_opt::<IntervalMonthDayNanoType>() else { return Ok(array.clone()) };
    if intervals.iter().flatten().any(|interval| microseconds(interval).is_none()) {
        return Ok(Arc::new(StringArray::from(cell_texts(array)?)));
    }
    let durations: DurationMicrosecondArray = intervals.unary_opt(microseconds);
    Ok(Arc::new(durations))
}

fn microseconds(interval: IntervalMonthDayNano) -> Option<i64> {
    if interval.months != 0 {
        return None;
    }
    i64::from(interval.days).checked_mul(MICROSECONDS_PER_DAY)?.checked_add(interval.nanoseconds / 1000)
}

#[cfg(test)]
mod tests {
    use crate::{Catalog, Engine, data::Format};
    use datafusion::{
        arrow::datatypes::{DataType, TimeUnit},
        parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder,
    };

    #[tokio::test]
    async fn intervals_are_exported_to_parquet() {
        let sql = "SELECT TIMESTAMP '2024-01-03 10:00:00' - TIMESTAMP '2024-01-01', INTERVAL '1 month'";
        let data = Engine::scratch().0.query(&Catalog::default(), sql).await.unwrap().data;
        let file = tempfile::tempfile().unwrap();
        data.export(Format::Parquet, &file).unwrap();
        let reader = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
        assert_eq!(*reader.schema().field(0).data_type(), DataType::Duration(TimeUnit::Microsecond));
        assert_eq!(*reader.schema().field(1).data_type(), DataType::Utf8);
    }
}
