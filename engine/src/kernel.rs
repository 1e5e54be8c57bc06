//! The functions that corrections write into a plan.

use datafusion::{
    arrow::{
        array::ArrayRef,
        datatypes::{DataType, Field, FieldRef},
    },
    common::Result,
    logical_expr::{
        ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility,
    },
};
use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

type Body = fn(&[ArrayRef]) -> Result<ArrayRef>;
type TypeRule = fn(&[DataType]) -> DataType;

/// Calls `body`, which must give null only where an argument is null. Each body needs a name of its own.
pub(crate) fn call(name: &'static str, returns: DataType, body: Body, arguments: Vec<Expr>) -> Expr {
    ScalarUDF::from(Kernel::new(name, Returns::Always(returns), body)).call(arguments)
}

/// Calls a `body` that may give null for any row.
pub(crate) fn call_nullable(name: &'static str, returns: DataType, body: Body, arguments: Vec<Expr>) -> Expr {
    ScalarUDF::from(Kernel { adds_nulls: true, ..Kernel::new(name, Returns::Always(returns), body) }).call(arguments)
}

/// A function whose type follows from those of its arguments.
///
/// While a query is first planned, the type of a `CASE` or a `UNION` is only that of its first branch. So a cast that
/// is chosen then may cut digits, where such a function does not.
pub(crate) fn generic(name: &'static str, returns: TypeRule, body: Body) -> ScalarUDF {
    ScalarUDF::from(Kernel::new(name, Returns::ByRule(returns), body))
}

#[derive(Debug)]
enum Returns {
    Always(DataType),
    ByRule(TypeRule),
}

#[derive(Debug)]
struct Kernel {
    name: &'static str,
    signature: Signature,
    returns: Returns,
    adds_nulls: bool,
    body: Body,
}

impl Kernel {
    fn new(name: &'static str, returns: Returns, body: Body) -> Self {
        Self { name, signature: Signature::variadic_any(Volatility::Immutable), returns, adds_nulls: false, body }
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Kernel {}

impl Hash for Kernel {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl ScalarUDFImpl for Kernel {
    fn name(&self) -> &str {
        self.name
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, arguments: &[DataType]) -> Result<DataType> {
        Ok(match &self.returns {
            Returns::Always(data_type) => data_type.clone(),
            Returns::ByRule(rule) => rule(arguments),
        })
    }

    /// The plan above already counts on whether the corrected expression can be null.
    fn return_field_from_args(&self, call: ReturnFieldArgs) -> Result<FieldRef> {
        let is_nullable = self.adds_nulls || call.arg_fields.iter().any(|field| field.is_nullable());
        let types: Vec<DataType> = call.arg_fields.iter().map(|field| field.data_type().clone()).collect();
        Ok(Arc::new(Field::new(self.name, self.return_type(&types)?, is_nullable)))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let mut arrays = Vec::new();
        for argument in &call.args {
            arrays.push(argument.to_array(call.number_rows)?);
        }
        Ok(ColumnarValue::Array((self.body)(&arrays)?))
    }
}
