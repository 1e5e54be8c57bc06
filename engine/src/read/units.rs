//! The unit that a header or a sign names.

use super::numbers;
use crate::{
    data::{Unit, UnitKind},
    text,
};

const MEASURES: &str = "mm cm m km in ft mi miles µm nm m² m2 km² km2 m³ m3 ha hectares acres µg mg g kg t kt \
    Mt tonnes tons lb lbs oz ml mL l L litres liters gal ms s sec seconds min minutes h hr hrs hours days weeks \
    months years °C °F ° K W kW MW GW Wh kWh MWh GWh TWh kJ MJ GJ PJ kcal V mV mA Hz kHz MHz Pa hPa kPa bar psi \
    mmHg dB ppm ppb bpm rpm mph knots bytes KB MB GB TB";
const SCALES: &str = "000 000s k m mn bn thousand thousands million millions billion billions";
/// Endings of names such as `body_mass_g`. Those like `min` and `in` too often mean something else.
const NAME_ENDINGS: &str = "mm cm km g kg mg lb lbs ml ms mph";

/// The unit in `Price ($)`, `Weight [kg]`, `Share %` or `amount_usd`.
pub(super) fn of_header(header: &str) -> Option<Unit> {
    let header = header.trim();
    if let Some((before, inside)) = header.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '['])) {
        // Item(s) is a plural.
        let is_plural = inside == "s" && !before.ends_with(' ');
        return if is_plural { None } else { named(inside.trim()) };
    }
    if header.ends_with('%') || header.starts_with('%') {
        // The 95% of a percentile's header is not its unit.
        let follows_figure =
            header.trim_end_matches(['%', ' ']).ends_with(|character: char| character.is_ascii_digit());
        return if follows_figure { None } else { named("%") };
    }
    let (before, ending) = header.rsplit_once(['_', ' '])?;
    if text::words(before).iter().any(|word| text::listed("per to rate", word)) {
        return None;
    }
    if text::listed("usd eur gbp chf jpy", &ending.to_lowercase()) {
        return named(&ending.to_uppercase());
    }
    let is_sign = numbers::is_unit(ending) && !ending.contains(char::is_alphabetic);
    if is_sign || text::listed(NAME_ENDINGS, ending) { named(ending) } else { None }
}

/// The unit that this text is, if it is one.
pub(super) fn named(symbol: &str) -> Option<Unit> {
    let symbol = symbol.strip_prefix("in ").unwrap_or(symbol);
    if symbol == "%" || symbol.eq_ignore_ascii_case("percent") || symbol.eq_ignore_ascii_case("per cent") {
        return Some(Unit::new(UnitKind::Percent, "%"));
    }
    if numbers::is_unit(symbol) {
        return Some(Unit::new(UnitKind::Currency, symbol));
    }
    let is_known = !symbol.is_empty() && (symbol.split('/').all(is_measure) || is_scaled(symbol));
    is_known.then(|| Unit::new(UnitKind::Other, symbol))
}

fn is_measure(word: &str) -> bool {
    !word.is_empty() && (text::listed(MEASURES, word) || numbers::is_unit(word))
}

/// `£m`, `$ '000`, `million tonnes` or `thousands`.
fn is_scaled(symbol: &str) -> bool {
    let is_gap = |character: char| " '’".contains(character);
    let lower = symbol.to_ascii_lowercase();
    SCALES.split(' ').any(|scale| {
        let rest = if lower.ends_with(scale) {
            &symbol[..symbol.len() - scale.len()]
        } else if lower.starts_with(scale) && scale.len() > 2 {
            &symbol[scale.len()..]
        } else {
            return false;
        };
        let rest = rest.trim_matches(is_gap);
        let may_be_measure = scale.len() > 2;
        numbers::is_unit(rest) || (may_be_measure && (rest.is_empty() || is_measure(rest)))
    })
}
