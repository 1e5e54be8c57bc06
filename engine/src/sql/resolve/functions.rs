//! Resolves a function in FROM. Afterwards its alias names every one of its columns.

use super::Resolver;
use crate::{
    Result, refuse,
    sql::{
        build,
        scope::{Relation, Scope},
        set_functions::set_columns,
    },
};
use sqlparser::ast::{Ident, ObjectName, TableAlias, TableFactor, TableFunctionArgs, VisitMut};

pub(super) fn gives_rows(name: &ObjectName) -> bool {
    let function = plain_name(name);
    function == "unnest" || set_columns(&function).is_some()
}

fn plain_name(name: &ObjectName) -> String {
    let written = name.to_string().to_lowercase();
    written.strip_prefix("pg_catalog.").unwrap_or(&written).into()
}

/// A function is lateral with or without the word, so it gets the one form.
pub(super) fn drop_lateral(factor: &mut TableFactor) {
    let TableFactor::Function { name, args, with_ordinality, alias, .. } = factor else { return };
    *factor = TableFactor::Table {
        name: name.clone(),
        alias: alias.take(),
        args: Some(TableFunctionArgs { args: std::mem::take(args), settings: None }),
        with_hints: Vec::new(),
        version: None,
        with_ordinality: *with_ordinality,
        partitions: Vec::new(),
        json_path: None,
        sample: None,
        index_hints: Vec::new(),
    };
}

impl Resolver<'_> {
    pub(super) fn function(&mut self, factor: &mut TableFactor) -> Result<()> {
        match factor {
            TableFactor::Table { name, alias, args: Some(call), with_ordinality, .. } => {
                let function = plain_name(name);
                *name = vec![Ident::new(&function)].into();
                self.arguments(call)?;
                let columns = match set_columns(&function) {
                    Some(columns) => columns.iter().map(|column| column.name).collect(),
                    None => vec![None; call.args.len()],
                };
                self.name_columns(&function, &columns, *with_ordinality, alias)
            }
            TableFactor::UNNEST { alias, array_exprs, with_offset: false, with_ordinality, .. } => {
                self.arguments(array_exprs)?;
                self.name_columns("unnest", &vec![None; array_exprs.len()], *with_ordinality, alias)
            }
            _ => refuse!(Invalid, "WITH OFFSET is not supported. Write WITH ORDINALITY, which counts from 1."),
        }
    }

    /// The arguments will stand in a subquery, to which the earlier tables are outer ones.
    fn arguments(&mut self, arguments: &mut impl VisitMut) -> Result<()> {
        self.scopes.push(Scope::default());
        self.expressions(arguments)?;
        self.scopes.pop();
        Ok(())
    }

    fn name_columns(
        &mut self,
        function: &str,
        own_names: &[Option<&str>],
        with_ordinality: bool,
        alias: &mut Option<TableAlias>,
    ) -> Result<()> {
        let given = alias.get_or_insert_with(|| build::alias(function, &[]));
        let mut names = Vec::new();
        for (position, name) in own_names.iter().enumerate() {
            names.push(match name {
                Some(name) => (*name).to_string(),
                None if own_names.len() == 1 => given.name.value.clone(),
                None if position == 0 => function.into(),
                None => format!("{function}_{}", position + 1),
            });
        }
        if with_ordinality {
            names.push("ordinality".into());
        }
        if given.columns.len() > names.len() {
            refuse!(Invalid, "\"{}\" names more columns than the {} of {function}.", given.name.value, names.len());
        }
        let unnamed = build::alias(function, &names[given.columns.len()..]).columns;
        given.columns.extend(unnamed);
        let is_value = names.len() == 1;
        let is_item = is_value && function == "unnest";
        self.bring_into_scope(Relation { is_value, is_item, ..Relation::new(function, Some(names)) }, alias);
        Ok(())
    }
}
