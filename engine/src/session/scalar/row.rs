//! One row's arguments.

use super::parameter::Values;
use crate::{
    Result, bounds, refuse,
    session::values::{
        span::Span,
        type_names::is_zoned,
        zone::{Zone, out_of_range},
    },
    text,
};
use chrono::{DateTime, NaiveDateTime};
use datafusion::arrow::{
    array::{Array, ArrayRef, new_empty_array},
    buffer::NullBuffer,
    datatypes::DataType,
};
use regex::Regex;
use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    rc::Rc,
};

/// The bytes that one value may have, however little the function was given.
const LEAST_ROOM: usize = 64 << 20;
/// The bytes of one batch's values. Arrow's offsets end at twice this.
const MOST_ROOM: usize = 1 << 30;
/// Less than this is not worth counting against the query's memory.
const SMALL_SIZE: usize = 1 << 18;
const MOST_KEPT_REGEXES: usize = 1000;

pub(super) struct Argument {
    pub array: ArrayRef,
    pub values: Values,
    pub nulls: Option<NullBuffer>,
    /// A constant has one value for all rows.
    pub is_constant: bool,
}

/// A getter must suit its argument's parameter. For a null, or an argument that was left out, it gives an empty value.
pub(in crate::session) struct Row {
    arguments: Vec<Argument>,
    pub(super) index: usize,
    /// The zone that the query runs in.
    pub zone: Zone,
    pub(super) count: usize,
    room: usize,
    written: Cell<usize>,
    regexes: RefCell<HashMap<String, Rc<Regex>>>,
}

impl Row {
    pub(super) fn first_of(arguments: Vec<Argument>, count: usize, zone: Zone) -> Self {
        let given_bytes: usize = arguments.iter().map(|argument| argument.array.get_buffer_memory_size()).sum();
        let room = (2 * given_bytes).clamp(LEAST_ROOM, MOST_ROOM);
        Self { arguments, index: 0, count, zone, room, written: Cell::new(0), regexes: RefCell::default() }
    }

    pub fn argument_count(&self) -> usize {
        self.arguments.len()
    }

    pub fn is_null(&self, position: usize) -> bool {
        let Some(argument) = self.arguments.get(position) else { return true };
        argument.nulls.as_ref().is_some_and(|nulls| nulls.is_null(self.index_in(argument)))
    }

    pub fn data_type(&self, position: usize) -> &DataType {
        self.arguments.get(position).map_or(&DataType::Null, |argument| argument.array.data_type())
    }

    pub fn text(&self, position: usize) -> &str {
        self.optional_text(position).unwrap_or_default()
    }

    pub fn optional_text(&self, position: usize) -> Option<&str> {
        let (Values::Texts(texts), index) = self.values(position)? else { return None };
        Some(texts.value(index))
    }

    pub fn integer(&self, position: usize) -> i64 {
        self.optional_integer(position).unwrap_or_default()
    }

    /// A boolean is 0 or 1, and a moment is its microseconds.
    pub fn optional_integer(&self, position: usize) -> Option<i64> {
        let (Values::Integers(integers), index) = self.values(position)? else { return None };
        integers[index]
    }

    pub fn number(&self, position: usize) -> f64 {
        let Some((Values::Numbers(numbers), index)) = self.values(position) else { return 0.0 };
        numbers[index].unwrap_or_default()
    }

    pub fn moment(&self, position: usize) -> Result<NaiveDateTime> {
        let moment = DateTime::from_timestamp_micros(self.integer(position));
        Ok(moment.ok_or_else(out_of_range)?.naive_utc())
    }

    /// A moment as the clocks of the query's zone show it.
    pub fn clock(&self, position: usize) -> Result<NaiveDateTime> {
        let moment = self.moment(position)?;
        if is_zoned(self.data_type(position)) { self.zone.clock_at(moment) } else { Ok(moment) }
    }

    pub fn interval(&self, position: usize) -> Span {
        let Some((Values::Intervals(intervals), index)) = self.values(position) else { return Span::default() };
        intervals[index].unwrap_or_default()
    }

    pub fn text_list(&self, position: usize) -> &[Option<String>] {
        let Some((Values::TextLists(lists), index)) = self.values(position) else { return &[] };
        lists[index].as_deref().unwrap_or_default()
    }

    pub fn list(&self, position: usize) -> ArrayRef {
        if let Some((Values::Lists(lists), index)) = self.values(position)
            && let Some(list) = &lists[index]
        {
            return list.clone();
        }
        new_empty_array(&DataType::Null)
    }

    /// The argument as an array of one value.
    pub fn value(&self, position: usize) -> ArrayRef {
        match self.arguments.get(position) {
            Some(argument) => argument.array.slice(self.index_in(argument), 1),
            None => new_empty_array(&DataType::Null),
        }
    }

    /// Fails if a value of this size would be too much. Call it before a value grows far past its arguments.
    pub fn check_size(&self, bytes: usize) -> Result<()> {
        let so_far = self.written.get().saturating_add(bytes);
        if so_far < SMALL_SIZE {
            return Ok(());
        }
        let expected = so_far as f64 * self.count as f64 / (self.index + 1) as f64;
        bounds::afford(expected, self.count)?;
        if bytes > self.room || so_far > MOST_ROOM {
            let limit = text::size(self.room as u64);
            refuse!(Limit, "A function would build values past the limit of {limit}. Give it smaller arguments.");
        }
        Ok(())
    }

    pub(super) fn count_written(&self, bytes: usize) -> Result<()> {
        self.check_size(bytes)?;
        self.written.set(self.written.get() + bytes);
        Ok(())
    }

    /// Compiles each regular expression once for a batch of rows.
    pub fn cached_regex(&self, key: String, compile: impl FnOnce() -> Result<Regex>) -> Result<Rc<Regex>> {
        let mut regexes = self.regexes.borrow_mut();
        if let Some(regex) = regexes.get(&key) {
            return Ok(regex.clone());
        }
        let regex = Rc::new(compile()?);
        if regexes.len() < MOST_KEPT_REGEXES {
            regexes.insert(key, regex.clone());
        }
        Ok(regex)
    }

    fn values(&self, position: usize) -> Option<(&Values, usize)> {
        let argument = self.arguments.get(position)?;
        if self.is_null(position) { None } else { Some((&argument.values, self.index_in(argument))) }
    }

    fn index_in(&self, argument: &Argument) -> usize {
        if argument.is_constant { 0 } else { self.index }
    }
}
