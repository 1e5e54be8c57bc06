//! How many bytes values take once they are copied, however little they take while they share a buffer.

use datafusion::arrow::{
    array::{Array, AsArray, GenericListArray, OffsetSizeTrait},
    datatypes::DataType,
};
use std::ops::Range;

pub(super) fn has_fixed_size(data_type: &DataType) -> bool {
    data_type.is_primitive() || matches!(data_type, DataType::Boolean | DataType::Null)
}

pub(super) fn total_bytes(array: &dyn Array) -> usize {
    bytes_in(array, 0..array.len())
}

pub(super) fn widest_value(array: &dyn Array) -> usize {
    match array.data_type() {
        data_type if has_fixed_size(data_type) => fixed_size(data_type),
        DataType::Utf8 => array.as_string::<i32>().offsets().lengths().max().unwrap_or(0),
        DataType::Utf8View => array.as_string_view().lengths().max().unwrap_or(0) as usize,
        DataType::Dictionary(..) => widest_value(array.as_any_dictionary().values()),
        _ => (0..array.len()).map(|row| bytes_in(array, row..row + 1)).max().unwrap_or(0),
    }
}

/// The most elements in one list.
pub(super) fn longest_list(array: &dyn Array) -> usize {
    match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().offsets().lengths().max().unwrap_or(0),
        DataType::LargeList(_) => array.as_list::<i64>().offsets().lengths().max().unwrap_or(0),
        DataType::FixedSizeList(_, length) => *length as usize,
        _ => 1,
    }
}

fn fixed_size(data_type: &DataType) -> usize {
    data_type.primitive_width().unwrap_or(1)
}

fn bytes_in(array: &dyn Array, rows: Range<usize>) -> usize {
    let count = rows.len();
    match array.data_type() {
        data_type if has_fixed_size(data_type) => count * fixed_size(data_type),
        DataType::Utf8 => count * 4 + span(array.as_string::<i32>().offsets(), rows).len(),
        DataType::LargeUtf8 => count * 8 + span(array.as_string::<i64>().offsets(), rows).len(),
        DataType::Binary => count * 4 + span(array.as_binary::<i32>().offsets(), rows).len(),
        DataType::LargeBinary => count * 8 + span(array.as_binary::<i64>().offsets(), rows).len(),
        DataType::Utf8View => viewed_bytes(&array.as_string_view().views()[rows]),
        DataType::BinaryView => viewed_bytes(&array.as_binary_view().views()[rows]),
        DataType::List(_) => list_bytes(array.as_list::<i32>(), rows),
        DataType::LargeList(_) => list_bytes(array.as_list::<i64>(), rows),
        DataType::Struct(_) => array.as_struct().columns().iter().map(|field| bytes_in(field, rows.clone())).sum(),
        _ => array.get_buffer_memory_size() / array.len().max(1) * count,
    }
}

fn span<Offset: OffsetSizeTrait>(offsets: &[Offset], rows: Range<usize>) -> Range<usize> {
    offsets[rows.start].as_usize()..offsets[rows.end].as_usize()
}

/// The low 32 bits of a view are its value's length.
fn viewed_bytes(views: &[u128]) -> usize {
    let mut bytes = 0;
    for view in views {
        bytes += 4 + *view as u32 as usize;
    }
    bytes
}

fn list_bytes<Offset: OffsetSizeTrait>(lists: &GenericListArray<Offset>, rows: Range<usize>) -> usize {
    rows.len() * 4 + bytes_in(lists.values(), span(lists.offsets(), rows))
}
