//! Makes a SQL function of a Rust function of one row.
//!
//! This checks the arguments' types, converts them, passes over nulls, and bounds the size of what is written.

mod body;
mod parameter;
mod row;

pub(super) use body::{Body, TextList};
pub(super) use parameter::Parameter;
pub(super) use row::Row;

use super::values::{type_names::type_name, zone::Zone};
use crate::{Error, ErrorKind};
use body::Rows;
use datafusion::{
    arrow::datatypes::{DataType, FieldRef},
    common::{DataFusionError, Result, ScalarValue},
    logical_expr::{
        ColumnarValue, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDFImpl, Signature, TypeSignature, Volatility,
    },
};
use row::Argument;
use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

#[derive(Debug, Clone)]
pub(super) struct Scalar {
    name: &'static str,
    /// What the query wrote, where that was reworded to this function.
    written_name: &'static str,
    parameters: &'static [Parameter],
    required: usize,
    repeats_last: bool,
    strict_arguments: usize,
    body: Body,
    signature: Signature,
}

impl Scalar {
    pub fn new(name: &'static str, parameters: &'static [Parameter], body: Body) -> Self {
        let any_arguments = vec![TypeSignature::Nullary, TypeSignature::VariadicAny];
        Self {
            name,
            written_name: name,
            parameters,
            required: parameters.len(),
            repeats_last: false,
            strict_arguments: usize::MAX,
            body,
            signature: Signature::one_of(any_arguments, Volatility::Immutable),
        }
    }

    /// The parameters after the first `required` may be left out.
    pub fn requiring(self, required: usize) -> Self {
        Self { required, ..self }
    }

    /// The last parameter takes any number of arguments.
    pub fn variadic(self) -> Self {
        Self { repeats_last: true, required: self.parameters.len() - 1, ..self }
    }

    /// The body is called though an argument at this position, or after it, is null.
    pub fn taking_nulls_from(self, position: usize) -> Self {
        Self { strict_arguments: position, ..self }
    }

    /// The name that errors use.
    pub fn written_as(self, written_name: &'static str) -> Self {
        Self { written_name, ..self }
    }

    /// Whether only reworded queries call it.
    pub fn is_internal(&self) -> bool {
        self.name != self.written_name
    }

    pub fn parameter(&self, position: usize) -> Option<Parameter> {
        let repeated = if self.repeats_last { self.parameters.last() } else { None };
        self.parameters.get(position).or(repeated).copied()
    }

    fn wrong_arguments(&self, given: &[DataType]) -> Error {
        let mut wanted = String::new();
        for (position, parameter) in self.parameters.iter().enumerate() {
            let named = format!("{}{}", if position > 0 { ", " } else { "" }, parameter.name());
            wanted += &if position < self.required { named } else { format!("[{named}]") };
        }
        let more = if self.repeats_last { "…" } else { "" };
        let given: Vec<String> = given.iter().map(type_name).collect();
        let message = format!("{} takes ({wanted}{more}), and was given ({}).", self.written_name, given.join(", "));
        Error::of_kind(ErrorKind::Invalid, message)
    }

    fn evaluate(&self, call: &ScalarFunctionArgs) -> crate::Result<ColumnarValue> {
        let mut arguments = Vec::new();
        for (position, given) in call.args.iter().enumerate() {
            let is_constant = matches!(given, ColumnarValue::Scalar(_));
            let array = given.to_array(if is_constant { 1 } else { call.number_rows })?;
            let values = self.parameter(position).unwrap_or(Parameter::Any).read(&array)?;
            arguments.push(Argument { nulls: array.logical_nulls(), array, values, is_constant });
        }
        let is_constant = arguments.iter().all(|argument| argument.is_constant);
        let row_count = if is_constant { 1 } else { call.number_rows };
        let first_argument = arguments.first().map(|argument| argument.array.clone());
        let zone_name = call.config_options.execution.time_zone.as_ref().map_or("+00:00", |zone| zone.as_str());
        let rows = Rows {
            strict_arguments: self.strict_arguments.min(arguments.len()),
            row: Row::first_of(arguments, row_count, Zone::Named(zone_name.parse()?)),
        };
        let column = self.body.column(rows, first_argument.as_ref(), call.return_type())?;
        if is_constant {
            return Ok(ColumnarValue::Scalar(ScalarValue::try_from_array(&column, 0)?));
        }
        Ok(ColumnarValue::Array(column))
    }
}

/// Our error, in the form in which it passes through DataFusion unchanged.
pub(super) fn external(error: Error) -> DataFusionError {
    DataFusionError::External(Box::new(error))
}

impl ScalarUDFImpl for Scalar {
    fn name(&self) -> &str {
        self.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        Ok(self.body.field(self.name, arguments).data_type().clone())
    }

    fn return_field_from_args(&self, call: ReturnFieldArgs) -> Result<FieldRef> {
        let given: Vec<DataType> = call.arg_fields.iter().map(|field| field.data_type().clone()).collect();
        let is_accepted = |(position, data_type): (usize, &DataType)| {
            let is_literal = call.scalar_arguments.get(position).is_some_and(Option::is_some);
            self.parameter(position).is_some_and(|parameter| parameter.accepts(data_type, is_literal))
        };
        if given.len() < self.required || !given.iter().enumerate().all(is_accepted) {
            return Err(external(self.wrong_arguments(&given)));
        }
        Ok(Arc::new(self.body.field(self.name, &given)))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        self.evaluate(&call).map_err(external)
    }
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Scalar {}

impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
