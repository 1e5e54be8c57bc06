//! What a file's name says: the words that it shares with files like it, and the numbers that tell it from them.

use crate::text;

/// A number after one of these counts versions of a file, and not parts of the data.
const VERSION_COUNTERS: &str = "v ver version rev revision copy kopie copie copia draft final backup bak try take";
/// Before a number, these belong to it.
const PART_COUNTERS: &str = "part chunk page batch shard week wk w kw cw q h fy year month day";
/// These tell a file from others that hold the same things, or say that it holds all of them.
const VERSION_WORDS: &str = "copy kopie copie copia final draft old new neu alt bak backup orig original updated \
    update corrected fixed edited revised clean cleaned raw latest current previous temp tmp sample all total totals \
    full combined merged summary ytd annual actual actuals budget forecast plan target train test before after";

/// A part of a name that differs from file to file.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Mark {
    /// Its digits, as written.
    Number(String),
    Month(u32),
    Quarter(u32),
    Half(u32),
    /// What Spark puts after `part-`.
    Unique(String),
}

/// The first and the last day, each written as 20240131.
type Span = (u32, u32);

#[derive(Debug, Clone, Default)]
pub(super) struct FileName {
    /// The words that are no marks.
    pub stem: Vec<String>,
    marks: Vec<Mark>,
    /// The marks of its folders, where its own name has the date.
    folders: Vec<Mark>,
    /// Whether it ends as a browser or a file manager ends the name of a copy: `sales (1)`.
    pub is_numbered_copy: bool,
}

impl FileName {
    /// `name` has no extension.
    pub fn parse(name: &str) -> Self {
        let mut parsed = Self { is_numbered_copy: ends_in_bracketed_number(name), ..Self::default() };
        if let Some(rest) = name.strip_prefix("part-")
            && rest.len() > 12
            && rest.starts_with(|character: char| character.is_ascii_digit())
        {
            parsed.marks.push(Mark::Unique(rest.into()));
            return parsed;
        }
        let table_name = text::table_name(&format!("x {name}"));
        for word in table_name.split('_').skip(1) {
            for piece in letters_and_digits(word) {
                parsed.add(piece);
            }
        }
        parsed
    }

    fn add(&mut self, piece: &str) {
        if !piece.starts_with(|character: char| character.is_ascii_digit()) {
            match text::month_number(piece) {
                Some(month) => self.marks.push(Mark::Month(month)),
                None => self.stem.push(piece.into()),
            }
            return;
        }
        let counter = self.stem.last().cloned().unwrap_or_default();
        if text::listed(VERSION_COUNTERS, &counter) && piece.len() < 4 {
            self.stem.pop();
            self.stem.push(format!("{counter}{piece}"));
            return;
        }
        if text::listed(PART_COUNTERS, &counter) {
            self.stem.pop();
        }
        self.marks.push(match (counter.as_str(), piece.parse()) {
            ("q", Ok(quarter @ 1..=4)) => Mark::Quarter(quarter),
            ("h", Ok(half @ 1..=2)) => Mark::Half(half),
            _ => Mark::Number(piece.into()),
        });
    }

    /// Puts the marks of a folder such as `2024` before its own, unless it repeats them.
    pub fn add_folder(&mut self, folder: &Self) {
        let has_year = |name: &Self| name.marks.iter().any(|mark| year_of(mark).is_some());
        let repeats_year = has_year(self) && has_year(folder);
        if self.span().is_none() && !repeats_year {
            self.marks.splice(0..0, folder.marks.iter().cloned());
        } else {
            // Two files of one name in two folders are two parts.
            self.folders.extend(folder.marks.iter().cloned());
        }
    }

    pub fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    pub fn is_dated(&self) -> bool {
        self.span().is_some()
    }

    /// Whether a word says that the file is another version of something, or all of it.
    pub fn is_version(word: &str) -> bool {
        let counter = word.trim_end_matches(|character: char| character.is_ascii_digit());
        text::listed(VERSION_WORDS, word) || (counter != word && text::listed(VERSION_COUNTERS, counter))
    }

    /// Equal for two names of the same part, such as `sales_1` and `sales_01`.
    pub fn identity(&self) -> String {
        let plain = |mark: &Mark| match mark {
            Mark::Number(digits) => digits.trim_start_matches('0').to_string(),
            Mark::Month(month) => month.to_string(),
            other => format!("{other:?}"),
        };
        self.marks.iter().chain(&self.folders).map(plain).collect::<Vec<_>>().join(" ")
    }

    /// Equal for names that divide the data in the same way, such as by month. A coarser division sorts first.
    pub fn division(&self) -> (usize, u32) {
        let length = self.span().map_or(0, |(first, last)| last - first);
        (self.marks.len(), u32::MAX - length)
    }

    /// Whether one of the two names stands for all that the other does, as `2024` for `2024_01`.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self.span(), other.span()) {
            (Some((first, last)), Some((other_first, other_last))) => first <= other_last && other_first <= last,
            _ => self.marks.starts_with(&other.marks) || other.marks.starts_with(&self.marks),
        }
    }

    fn span(&self) -> Option<Span> {
        if let [Mark::Number(digits)] = &self.marks[..]
            && matches!(digits.len(), 6 | 8)
        {
            let mut marks = vec![Mark::Number(digits[..4].into()), Mark::Number(digits[4..6].into())];
            marks.extend(digits.get(6..8).map(|day| Mark::Number(day.into())));
            return Self { marks, ..Self::default() }.span();
        }
        let position = self.marks.iter().position(|mark| year_of(mark).is_some())?;
        let year = year_of(&self.marks[position])? * 10_000;
        let months = |first: u32, last: u32| Some((year + first * 100 + 1, year + last * 100 + 31));
        let mut rest = self.marks.clone();
        rest.remove(position);
        match &rest[..] {
            [] => months(1, 12),
            [Mark::Quarter(quarter)] => months(quarter * 3 - 2, quarter * 3),
            [Mark::Half(half)] => months(half * 6 - 5, half * 6),
            [other] => match year_of(other) {
                Some(last_year) if last_year * 10_000 > year => Some((year + 101, last_year * 10_000 + 1231)),
                _ => months(month_of(other)?, month_of(other)?),
            },
            [month, Mark::Number(day)] if position == 0 => {
                let day = year + month_of(month)? * 100 + day.parse().ok().filter(|day| (1..=31u32).contains(day))?;
                Some((day, day))
            }
            _ => None,
        }
    }
}

fn year_of(mark: &Mark) -> Option<u32> {
    match mark {
        Mark::Number(digits) if digits.len() == 4 => digits.parse().ok().filter(|year| (1900..=2100).contains(year)),
        _ => None,
    }
}

fn month_of(mark: &Mark) -> Option<u32> {
    match mark {
        Mark::Month(month) => Some(*month),
        Mark::Number(digits) if digits.len() <= 2 => digits.parse().ok().filter(|month| (1..=12).contains(month)),
        _ => None,
    }
}

fn ends_in_bracketed_number(name: &str) -> bool {
    let Some((_, number)) = name.trim_end().strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) else {
        return false;
    };
    (1..=3).contains(&number.len()) && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// `sales2024q1` gives `sales`, `2024`, `q` and `1`. Digits within a word, as in `b2b`, stay there.
fn letters_and_digits(word: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut rest = word;
    while !rest.is_empty() {
        let starts_with_digit = rest.starts_with(|character: char| character.is_ascii_digit());
        let length = rest.find(|character: char| character.is_ascii_digit() != starts_with_digit);
        let (piece, after) = rest.split_at(length.unwrap_or(rest.len()));
        pieces.push(piece);
        rest = after;
    }
    match pieces[..] {
        [first, digits, _] if digits.len() == 1 && first.starts_with(char::is_alphabetic) => vec![word],
        _ => pieces,
    }
}
