//! All of our scalar functions. Each takes the place of any function of DataFusion's that has its name.

use super::{dates, formats, intervals, json, maths, ordered_sets, patterns, scalar::Scalar, strings};
use datafusion::{
    common::{Result, internal_err},
    logical_expr::{Expr, ScalarUDF, ScalarUDFImpl, expr::ScalarFunction},
};
use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

static FUNCTIONS: LazyLock<HashMap<String, Arc<ScalarUDF>>> = LazyLock::new(|| {
    let families = [
        dates::functions(),
        formats::functions(),
        intervals::functions(),
        json::functions(),
        maths::functions(),
        ordered_sets::functions(),
        patterns::functions(),
        strings::functions(),
    ];
    let by_name = |function: Scalar| (function.name().to_string(), Arc::new(ScalarUDF::from(function)));
    families.into_iter().flatten().map(by_name).collect()
});

pub(super) fn all() -> impl Iterator<Item = Arc<ScalarUDF>> {
    FUNCTIONS.values().cloned()
}

pub(super) fn definition(name: &str) -> Option<&'static Scalar> {
    FUNCTIONS.get(name)?.inner().downcast_ref()
}

pub(super) fn call(name: &str, arguments: Vec<Expr>) -> Result<Expr> {
    match FUNCTIONS.get(name) {
        Some(function) => Ok(Expr::ScalarFunction(ScalarFunction::new_udf(function.clone(), arguments))),
        None => internal_err!("There is no function {name}."),
    }
}
