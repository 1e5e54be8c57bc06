//! The `constant` filter, whose values Lumen reads otherwise in two cases.

use super::{
    Evaluator,
    choices::Chooser,
    flow::{Flow, Placement},
};
use crate::{
    model::{FilterDef, SourceKind, VariableKind},
    yaml::{Node, Reference},
};
use candela_engine::{Column, Kind, Result};
use serde_json::Value;

impl Evaluator {
    pub(super) async fn apply_constant(
        &self,
        definition: &FilterDef,
        column: &Column,
        value: &Value,
        placement: Placement,
        flow: &mut Flow,
    ) -> Result<()> {
        let follows_lumen = self.source_kind_of(flow).is_some_and(SourceKind::follows_lumen);
        let written = definition.node.get("value");
        if follows_lumen && value == "" && written.is_some_and(|written| self.is_url_variable(written)) {
            return Ok(());
        }
        let is_range_in_lumen =
            written.is_some_and(is_two_numbers) && matches!(column.kind, Kind::Number | Kind::Decimal);
        let chooser = Chooser { column, today: self.today };
        let Some(filter) = chooser.filter(value, follows_lumen && is_range_in_lumen)? else {
            return Ok(());
        };
        self.filter(flow, filter, placement);
        if is_range_in_lumen
            && !follows_lumen
            && flow.rows_at(placement).pipeline.distinct(&column.name, 1).await?.is_empty()
        {
            let name = &column.name;
            flow.notes.push(format!("No {name} is one of {value}. For all between them, write {{range: {value}}}."));
        }
        Ok(())
    }

    fn is_url_variable(&self, written: &Node) -> bool {
        let [(_, Reference::Variable(name))] = written.references()[..] else { return false };
        self.spec.model.variables.get(name).is_some_and(|variable| variable.kind == VariableKind::Url)
    }
}

fn is_two_numbers(written: &Node) -> bool {
    written.items().len() == 2 && written.items().iter().all(|item| item.json().is_number())
}
