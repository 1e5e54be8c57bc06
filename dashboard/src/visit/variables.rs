//! The values of references. A variable is worked out when first needed, after those that it depends on.

use super::{Visit, widgets};
use crate::{
    parts::{Lookup, Variable, Widget},
    schema::Family,
    yaml::{External, Provider, Reference},
};
use candela_engine::{
    Error, Result, Values, lock,
    params::{Field, FieldType, Params, Shape},
    refuse,
};
use futures::{FutureExt, future::BoxFuture};
use serde_json::Value;

const MOST_VALUES: usize = 10_000;

#[derive(Clone, Default)]
pub(super) struct Setting {
    pub value: Value,
    /// Whether a visitor could have written it freely.
    pub is_foreign: bool,
    pub is_range: bool,
    pub control: Option<Field>,
}

impl Setting {
    pub fn own(value: Value) -> Self {
        Self { value, ..Self::default() }
    }

    /// What is missing is empty text and not null, so that a filter on it lets nothing through.
    fn found(found: Option<Value>, is_foreign: bool, default: Value) -> Self {
        match found {
            Some(value) => Self { is_foreign: is_foreign && value != default, ..Self::own(value) },
            None => Self::own(if default.is_null() { "".into() } else { default }),
        }
    }
}

impl Visit {
    pub(super) fn setting<'a>(&'a self, reference: &'a Reference) -> BoxFuture<'a, Result<Setting>> {
        async move {
            match reference {
                Reference::Variable(name) => self.variable(name).await,
                Reference::External(External { provider, name, default }) => {
                    Ok(self.external(*provider, name, default.clone().into()))
                }
                Reference::Source(source, None, _) => Ok(Setting::own(source.as_str().into())),
                Reference::Source(source, Some(table), field) => {
                    Ok(Setting::own(self.contents(source, table, field.as_deref()).await?))
                }
                Reference::Broken(message) => Err(Error::new(message)),
            }
        }
        .boxed()
    }

    fn external(&self, provider: Provider, name: &str, default: Value) -> Setting {
        let found = match provider {
            Provider::Cookie => self.visitor.cookies.get(name).cloned(),
            Provider::Header => self.visitor.headers.get(&name.to_lowercase()).cloned(),
            Provider::OAuth => self.visitor.claims.get(name).cloned(),
            _ => self.spec.externals.get(provider, name),
        };
        Setting::found(found, provider.is_visitors(), default)
    }

    /// A field's distinct values, or a table's rows. A table of one column stands for that field.
    async fn contents(&self, source: &str, table: &str, field: Option<&str>) -> Result<Value> {
        let pipeline = self.start(source, Some(table)).await?.pipeline;
        let columns = pipeline.columns().await?;
        let Some(field) = field.or(columns.first().filter(|_| columns.len() == 1).map(|only| only.name.as_str()))
        else {
            let record = |row: Vec<Value>| columns.iter().map(|column| column.name.clone()).zip(row).collect::<Value>();
            return Ok(pipeline.data().await?.values()?.into_iter().map(record).collect());
        };
        let values = pipeline.distinct(field, MOST_VALUES + 1).await?;
        if values.len() > MOST_VALUES {
            refuse!("${source}.{table}.{field} has more than {MOST_VALUES} values.");
        }
        Ok(values.into())
    }

    pub(super) async fn variable(&self, name: &str) -> Result<Setting> {
        if let Some(known) = lock(&self.variables).get(name) {
            return Ok(known.clone());
        }
        let Some(node) = self.spec.model.variables.get(name) else { refuse!("There is no variable \"{name}\".") };
        let look_up =
            |provider, Lookup { key, default }| self.external(provider, key.as_deref().unwrap_or(name), default);
        let mut setting = match self.typed(node, self.spec.schemas.of(Family::Variable)).await? {
            Variable::Constant { default } => Setting::own(default),
            Variable::Widget(widget) => self.widget_variable(name, &widget).await?,
            Variable::Url(Lookup { key, default }) => {
                let fits = |value: &&Value| match value {
                    Value::Array(items) => {
                        default.is_array()
                            && !items.is_empty()
                            && items.iter().all(|item| !item.is_object() && !item.is_array())
                    }
                    other => !other.is_object() && !other.is_null(),
                };
                Setting::found(
                    self.visitor.state.get(key.as_deref().unwrap_or(name)).filter(fits).cloned(),
                    true,
                    default,
                )
            }
            Variable::Env(lookup) => look_up(Provider::Env, lookup),
            Variable::Header(lookup) => look_up(Provider::Header, lookup),
            Variable::Cookie(lookup) => look_up(Provider::Cookie, lookup),
            Variable::User(lookup) => look_up(Provider::OAuth, lookup),
        };
        for (_, reference) in node.references() {
            setting.is_foreign |= self.setting(reference).await?.is_foreign;
            if let (Reference::Variable(needed), Some(control)) = (reference, &mut setting.control) {
                control.depends_on.push(needed.clone());
            }
        }
        lock(&self.variables).insert(name.into(), setting.clone());
        Ok(setting)
    }

    async fn widget_variable(&self, name: &str, widget: &Widget) -> Result<Setting> {
        let params = Params::new(vec![widgets::for_variable(name, widget)?]);
        let given: Values =
            self.visitor.state.get(name).map(|value| (name.to_string(), value.clone())).into_iter().collect();
        if self.strict && !given.is_empty() {
            params.validate(&given).await?;
        }
        let mut form = params.settle(&given).await?;
        let problem = form.problem.take().filter(|_| !given.is_empty());
        if problem.is_some() {
            form = params.settle(&Values::new()).await?;
        }
        let Some(mut field) = form.fields.pop() else { return Ok(Setting::default()) };
        field.error = problem;
        let is_free = field.options.is_none() && field.kind == FieldType::Text;
        Ok(Setting {
            value: field.value.clone(),
            is_foreign: is_free && field.value != widget.default,
            is_range: field.shape == Shape::Range && !field.value.is_null(),
            control: Some(field),
        })
    }
}
