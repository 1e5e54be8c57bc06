//! Values of any type as JSON, as `to_json` writes them.

use super::{
    text_output::{lists_of, texts_of},
    type_names::item_type,
};
use crate::{Result, data::cast_exactly};
use datafusion::arrow::{
    array::{Array, ArrayRef, AsArray, MapArray, StructArray},
    datatypes::DataType,
};

/// Text that is JSON already is cast to this type, so that it is copied and not put in quotes.
pub(crate) const EMBEDDED_JSON: DataType = DataType::LargeBinary;

pub(crate) fn json_of(array: &ArrayRef) -> Result<Vec<Option<String>>> {
    let write: fn(String) -> String = match array.data_type() {
        DataType::Dictionary(_, values) => return json_of(&cast_exactly(array, values)?),
        DataType::Struct(_) => return records(array.as_struct()),
        DataType::Map(..) => return maps(array.as_map()),
        &EMBEDDED_JSON => return texts_of(&cast_exactly(array, &DataType::Utf8)?),
        DataType::Boolean => |text| (text == "t").to_string(),
        DataType::Timestamp(_, None) => |text| quoted(&text.replace(' ', "T")),
        DataType::Timestamp(_, Some(_)) => |text| quoted(&(text.replace(' ', "T") + ":00")),
        // JSON has no literal for NaN or infinity.
        number if number.is_numeric() => |text| if text.ends_with(char::is_numeric) { text } else { quoted(&text) },
        other => match item_type(other) {
            Some(item) => return lists(array, item),
            None => |text| quoted(&text),
        },
    };
    Ok(texts_of(array)?.into_iter().map(|text| text.map(write)).collect())
}

pub(crate) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The JSON of each value, with `null` for a missing one.
pub(crate) fn json_items(array: &ArrayRef) -> Result<Vec<String>> {
    Ok(json_of(array)?.into_iter().map(|item| item.unwrap_or_else(|| "null".into())).collect())
}

fn lists(array: &ArrayRef, item: &DataType) -> Result<Vec<Option<String>>> {
    let mut texts = Vec::new();
    for list in lists_of(array, item)? {
        let items = list.as_ref().map(json_items).transpose()?;
        texts.push(items.map(|items| format!("[{}]", items.join(","))));
    }
    Ok(texts)
}

fn records(array: &StructArray) -> Result<Vec<Option<String>>> {
    let mut rows = vec![Vec::new(); array.len()];
    for (field, column) in array.fields().iter().zip(array.columns()) {
        let key = quoted(field.name());
        for (members, value) in rows.iter_mut().zip(json_items(column)?) {
            members.push(format!("{key}:{value}"));
        }
    }
    let write =
        |(row, members): (usize, Vec<String>)| array.is_valid(row).then(|| format!("{{{}}}", members.join(",")));
    Ok(rows.into_iter().enumerate().map(write).collect())
}

fn maps(array: &MapArray) -> Result<Vec<Option<String>>> {
    let mut texts = Vec::new();
    for row in 0..array.len() {
        let entries = array.value(row);
        let mut members = Vec::new();
        for (key, value) in texts_of(entries.column(0))?.into_iter().zip(json_items(entries.column(1))?) {
            members.push(format!("{}:{value}", quoted(&key.unwrap_or_default())));
        }
        texts.push(array.is_valid(row).then(|| format!("{{{}}}", members.join(","))));
    }
    Ok(texts)
}
