//! The types of a database's values, as far as they matter here.

use crate::data::timestamp_type;
use datafusion::arrow::datatypes::{DataType, TimeUnit};
use std::sync::Arc;

/// The order matters: numbers stand together, as do dates, each from narrow to wide.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Null,
    Text,
    Boolean,
    Integer,
    Decimal,
    Real,
    Float,
    Time,
    Date,
    Timestamp,
    /// A timestamp with a time zone.
    Instant,
    /// Anything else. It arrives as the database's own text.
    Other,
}

impl Type {
    pub fn of(data_type: &DataType) -> Self {
        match data_type {
            DataType::Null => Self::Null,
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Self::Text,
            DataType::Boolean => Self::Boolean,
            DataType::Float32 => Self::Real,
            DataType::Float64 => Self::Float,
            DataType::Date32 | DataType::Date64 => Self::Date,
            DataType::Time32(_) | DataType::Time64(_) => Self::Time,
            DataType::Timestamp(_, None) => Self::Timestamp,
            DataType::Timestamp(_, Some(_)) => Self::Instant,
            DataType::Dictionary(_, values) => Self::of(values),
            other if other.is_integer() => Self::Integer,
            other if other.is_numeric() => Self::Decimal,
            _ => Self::Other,
        }
    }

    pub fn in_arrow(self) -> DataType {
        match self {
            Self::Null | Self::Text | Self::Other => DataType::Utf8,
            Self::Boolean => DataType::Boolean,
            Self::Integer => DataType::Int64,
            // What DataFusion means by a `numeric` without a scale.
            Self::Decimal => DataType::Decimal128(38, 10),
            Self::Real => DataType::Float32,
            Self::Float => DataType::Float64,
            Self::Date => DataType::Date32,
            Self::Time => DataType::Time64(TimeUnit::Microsecond),
            Self::Timestamp => timestamp_type(false),
            Self::Instant => timestamp_type(true),
        }
    }

    pub fn is_numeric(self) -> bool {
        (Self::Integer..=Self::Float).contains(&self)
    }

    pub fn has_date(self) -> bool {
        (Self::Date..=Self::Instant).contains(&self)
    }

    /// The type that holds the values of both.
    pub fn common(self, other: Self) -> Option<Self> {
        let narrow = self.min(other);
        let wide = self.max(other);
        let related = (narrow.is_numeric() && wide.is_numeric()) || (narrow.has_date() && wide.has_date());
        (narrow == wide || narrow == Self::Null || related).then_some(wide)
    }
}

/// The Arrow type for decimals of this many digits, `scale` of them after the point.
pub(super) fn decimal_type(precision: usize, scale: usize) -> Option<DataType> {
    let precision = u8::try_from(precision.max(scale)).ok()?;
    let scale = i8::try_from(scale).ok()?;
    match precision {
        1..=38 => Some(DataType::Decimal128(precision, scale)),
        39..=76 => Some(DataType::Decimal256(precision, scale)),
        _ => None,
    }
}

/// How a type that arrives as text differs from that text in its database.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unlike {
    /// Its values have a declared order.
    Enum,
    /// It ignores letter case in comparisons.
    AnyCase,
    /// A value has several spellings.
    Spelling,
    /// It has those, and an order of its own.
    Order,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct RemoteColumn {
    pub name: String,
    pub kind: Type,
    /// Its type in a query that runs here.
    pub data_type: DataType,
    /// SQL that makes the column, `$1`, behave as its type does here.
    pub reading: String,
    /// Whether `reading` hides an index that a looser test for equality could use.
    pub loosely_indexed: bool,
    pub unlike_text: Option<Unlike>,
    /// An enum's values, in their order.
    pub labels: Option<Arc<[String]>>,
    pub is_json: bool,
    pub never_null: bool,
    pub comment: Option<String>,
}

impl RemoteColumn {
    pub fn new(name: &str, kind: Type) -> Self {
        Self {
            name: name.into(),
            kind,
            data_type: kind.in_arrow(),
            reading: "$1".into(),
            loosely_indexed: false,
            unlike_text: None,
            labels: None,
            is_json: false,
            never_null: false,
            comment: None,
        }
    }

    /// A decimal column, from a declaration such as `numeric(10,2)`.
    pub fn decimal(name: &str, declared: &str) -> Self {
        let mut sizes = declared.split(['(', ',', ')']).filter_map(|size| size.trim().parse::<isize>().ok());
        let Some(precision) = sizes.next() else { return Self::new(name, Type::Decimal) };
        let scale = sizes.next().unwrap_or(0);
        // A negative scale stands for zeros before the point.
        let zeros = scale.min(0).unsigned_abs();
        let places = scale.max(0).unsigned_abs();
        match decimal_type(precision.unsigned_abs() + zeros, places) {
            Some(data_type) => Self { data_type, ..Self::new(name, Type::Decimal) },
            None => Self::new(name, Type::Other),
        }
    }
}
