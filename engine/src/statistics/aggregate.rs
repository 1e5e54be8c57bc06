//! A statistic as DataFusion sees it: its types, and its result as Arrow values.

use super::{
    definitions::{Argument, Computation, DEFINITIONS, Definition},
    gathering::{Gathering, one_list},
    record::{Cell, Record},
    sample::Sample,
    spreading::terms_in,
    times,
};
use crate::bounds::{self, Allowance};
use datafusion::{
    arrow::{
        array::{ArrayRef, Float64Array, Int64Array, StringArray, StructArray},
        datatypes::{DataType, Field, FieldRef, Fields},
    },
    common::{DataFusionError, Result, ScalarValue, plan_err},
    execution::SessionState,
    logical_expr::{
        Accumulator, AggregateUDF, AggregateUDFImpl, Signature, Volatility,
        function::{AccumulatorArgs, StateFieldsArgs},
        registry::FunctionRegistry,
        utils::AggregateOrderSensitivity,
    },
    physical_expr::expressions::Literal,
};
use std::sync::Arc;

const MOST_PREDICTORS: usize = 100;

pub(crate) fn register(state: &mut SessionState) -> Result<()> {
    for position in 0..DEFINITIONS.len() {
        let statistic = Statistic { position, signature: Signature::user_defined(Volatility::Immutable) };
        state.register_udaf(Arc::new(AggregateUDF::from(statistic)))?;
    }
    Ok(())
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Statistic {
    /// In [`DEFINITIONS`].
    position: usize,
    signature: Signature,
}

impl Statistic {
    fn definition(&self) -> &'static Definition {
        &DEFINITIONS[self.position]
    }

    /// What each argument of a call is. The last one of a regression names its terms, and is not among these.
    fn arguments(&self, given: usize) -> Result<Vec<Argument>> {
        let definition = self.definition();
        let mut arguments = definition.arguments.to_vec();
        let count = given.saturating_sub(usize::from(definition.has_terms()));
        if definition.has_terms() && (arguments.len()..=MOST_PREDICTORS + 1).contains(&count) {
            arguments.resize(count, Argument::Number);
        }
        if count != arguments.len() {
            return plan_err!("{} has the wrong number of arguments. Write {}.", definition.name(), definition.call);
        }
        Ok(arguments)
    }

    fn type_for(&self, argument: Argument, given: &DataType, position: usize) -> Result<DataType> {
        let given = match given {
            DataType::Dictionary(_, values) => values,
            other => other,
        };
        let is_number = given.is_numeric() || matches!(given, DataType::Boolean | DataType::Null);
        let advice = match (argument, times::time_type(given)) {
            (Argument::Group, _) if !given.is_nested() => return Ok(given.clone()),
            (Argument::Group, _) => "a plain value",
            (Argument::Time, Some(time_type)) => return Ok(time_type),
            (Argument::Time, None) => "a date, a time or a whole number, such as date_trunc('month', day)",
            _ if is_number => return Ok(DataType::Float64),
            _ => "a number, or a condition such as species = 'Adelie'",
        };
        plan_err!("Argument {} of {} must be {advice}.", position + 1, self.definition().call)
    }
}

fn record_fields(definition: &Definition, first_argument: &DataType) -> Fields {
    let field = |name: &str| {
        let data_type = match name {
            "time" => first_argument.clone(),
            "term" | "method" | "first_group" | "second_group" => DataType::Utf8,
            "n" | "group_count" => DataType::Int64,
            _ => DataType::Float64,
        };
        Field::new(name, data_type, true)
    };
    definition.fields.split_whitespace().map(field).collect()
}

impl AggregateUDFImpl for Statistic {
    fn name(&self) -> &str {
        self.definition().name()
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coerce_types(&self, given: &[DataType]) -> Result<Vec<DataType>> {
        let mut types = given.to_vec();
        for (position, argument) in self.arguments(given.len())?.into_iter().enumerate() {
            types[position] = self.type_for(argument, &given[position], position)?;
        }
        Ok(types)
    }

    fn return_type(&self, types: &[DataType]) -> Result<DataType> {
        let record = DataType::Struct(record_fields(self.definition(), &self.coerce_types(types)?[0]));
        Ok(match self.definition().computation {
            Computation::Number(_) => DataType::Float64,
            Computation::Record(_) => record,
            Computation::Records(_) => DataType::new_list(record, true),
        })
    }

    fn order_sensitivity(&self) -> AggregateOrderSensitivity {
        AggregateOrderSensitivity::Insensitive
    }

    fn state_fields(&self, call: StateFieldsArgs) -> Result<Vec<FieldRef>> {
        let mut fields = Vec::new();
        for (position, element) in Gathering::STATE_TYPES.into_iter().enumerate() {
            let name = format!("{}[{position}]", call.name);
            fields.push(Arc::new(Field::new(name, DataType::new_list(element, true), true)));
        }
        Ok(fields)
    }

    fn accumulator(&self, call: AccumulatorArgs) -> Result<Box<dyn Accumulator>> {
        if call.is_distinct {
            return plan_err!("{} takes no DISTINCT. Select the distinct rows in a subquery.", self.name());
        }
        let definition = self.definition();
        let types: Vec<DataType> = call.expr_fields.iter().map(|field| field.data_type().clone()).collect();
        let last_literal = call.exprs.last().and_then(|last| last.downcast_ref::<Literal>());
        let terms = last_literal.and_then(|literal| terms_in(literal.value().try_as_str()??)).unwrap_or_default();
        Ok(Box::new(StatisticAccumulator {
            definition,
            gathering: Gathering::new(definition, self.arguments(types.len())?, &types)?,
            terms,
            first_type: types[0].clone(),
        }))
    }
}

#[derive(Debug)]
struct StatisticAccumulator {
    definition: &'static Definition,
    gathering: Gathering,
    terms: Vec<String>,
    first_type: DataType,
}

impl StatisticAccumulator {
    fn to_array(&self, records: &[Record]) -> Result<StructArray> {
        let fields = record_fields(self.definition, &self.first_type);
        let mut columns: Vec<ArrayRef> = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            let cells = records.iter().map(|record| &record[position]);
            columns.push(match field.data_type() {
                time_type if field.name() == "time" => times::from_numbers(cells.filter_map(number_in), time_type)?,
                DataType::Utf8 => Arc::new(cells.map(text_in).collect::<StringArray>()),
                DataType::Int64 => Arc::new(cells.map(|cell| Some(number_in(cell)? as i64)).collect::<Int64Array>()),
                _ => Arc::new(cells.map(number_in).collect::<Float64Array>()),
            });
        }
        Ok(StructArray::try_new(fields, columns, None)?)
    }
}

fn number_in(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Number(number) | Cell::Count(number) | Cell::Time(number) if number.is_finite() => Some(*number),
        _ => None,
    }
}

fn text_in(cell: &Cell) -> Option<&str> {
    match cell {
        Cell::Text(text) => Some(text),
        _ => None,
    }
}

impl Accumulator for StatisticAccumulator {
    fn update_batch(&mut self, values: &[ArrayRef]) -> Result<()> {
        self.gathering.add(values)
    }

    fn evaluate(&mut self) -> Result<ScalarValue> {
        bounds::check()?;
        let sample = Sample {
            function: self.definition.name(),
            groups: self.gathering.groups()?,
            terms: &self.terms,
            has_calendar: self.first_type.is_temporal(),
        };
        let passing_through = |error| DataFusionError::External(Box::new(error));
        match self.definition.computation {
            Computation::Number(compute) => Ok(number_in(&Cell::Number(compute(&sample))).into()),
            Computation::Record(compute) => {
                let record = compute(&sample).map_err(passing_through)?;
                if let Some(allowance) = Allowance::current() {
                    allowance.remarks.count_test();
                }
                Ok(ScalarValue::Struct(Arc::new(self.to_array(&[record])?)))
            }
            Computation::Records(compute) => {
                let records = compute(&sample).map_err(passing_through)?;
                Ok(one_list(Arc::new(self.to_array(&records)?)))
            }
        }
    }

    fn size(&self) -> usize {
        size_of_val(self) + self.gathering.bytes()
    }

    fn state(&mut self) -> Result<Vec<ScalarValue>> {
        Ok(self.gathering.state())
    }

    fn merge_batch(&mut self, states: &[ArrayRef]) -> Result<()> {
        self.gathering.merge(states);
        Ok(())
    }
}
