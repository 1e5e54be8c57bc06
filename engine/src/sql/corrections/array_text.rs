//! Writes an array as PostgreSQL does, as in `{1,NULL}`. DataFusion writes `[1, ]`.

use super::{is_text, type_of};
use crate::{
    kernel,
    session::values::{text_output::texts_of, type_names::item_type},
};
use datafusion::{
    arrow::{
        array::{ArrayRef, StringArray},
        datatypes::DataType,
    },
    common::{DFSchema, DataFusionError, Result},
    logical_expr::Expr,
};
use std::{mem::take, sync::Arc};

pub(super) fn correct(expression: &mut Expr, schema: &DFSchema) -> bool {
    let Expr::Cast(conversion) = expression else { return false };
    if !is_text(conversion.field.data_type()) || item_type(&type_of(&conversion.expr, schema)).is_none() {
        return false;
    }
    let array = conversion.expr.as_mut();
    *array = kernel::call("array_as_text", DataType::Utf8, arrays_as_text, vec![take(array)]);
    true
}

fn arrays_as_text(arrays: &[ArrayRef]) -> Result<ArrayRef> {
    let texts = texts_of(&arrays[0]).map_err(|error| DataFusionError::External(Box::new(error)))?;
    Ok(Arc::new(StringArray::from(texts)))
}
