//! Cuts lines into fields. Each line stands alone, so a stray quote in a title cannot swallow the rows below.

use crate::units::time_unit;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Space,
}

pub(super) fn is_numeric(field: &str) -> bool {
    field.trim_start_matches(['+', '-', '−', '.', ',']).starts_with(|letter: char| letter.is_ascii_digit())
}

impl Separator {
    /// What most of the first rows of numbers use.
    pub(super) fn detect<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let rows = lines.filter(|line| line.contains(|letter: char| letter.is_ascii_digit()));
        let votes: Vec<_> = rows.take(50).filter_map(Self::of).collect();
        // Of equals the last wins, as titles come first.
        let tally = |separator: &Self| votes.iter().filter(|vote| *vote == separator).count();
        votes.iter().copied().max_by_key(tally).unwrap_or(Self::Mark(','))
    }

    fn of(line: &str) -> Option<Self> {
        let line = line.trim();
        let words = Self::Space.split(line);
        // In `0,04 1500` the comma is a decimal one.
        let whole = |word: &String| is_numeric(word) && !word.starts_with(',') && !word.ends_with(',');
        let spaced = words.len() > 1 && words.iter().all(whole);
        match [';', '\t', '|', ','].into_iter().find(|&mark| line.contains(mark)) {
            Some(',') if spaced => Some(Self::Space),
            Some('\t') if line.contains(",\t") => Some(Self::Mark(',')),
            Some(mark) => Some(Self::Mark(mark)),
            None => (words.len() > 1).then_some(Self::Space),
        }
    }

    /// Trimmed and unquoted, without a closing comment or trailing empty fields.
    pub(super) fn split(self, line: &str) -> Vec<String> {
        let mut fields = Vec::new();
        let mut field = String::new();
        let mut quoted = false;
        let mut letters = line.chars().chain(['\n']).peekable();
        while let Some(letter) = letters.next() {
            let comment = !quoted && letter.is_whitespace() && letters.peek() == Some(&'#');
            let separates = match self {
                Self::Mark(mark) => letter == mark,
                Self::Space => letter.is_whitespace(),
            };
            if letter == '"' {
                quoted = !quoted;
            } else if letter == '\n' || comment || (separates && !quoted) {
                self.push(&mut fields, field.trim());
                field.clear();
            } else {
                field.push(letter);
            }
            if comment {
                break;
            }
        }
        while fields.last().is_some_and(String::is_empty) {
            fields.pop();
        }
        fields
    }

    /// Between spaces, a unit belongs to the word before it: `40 ms`, `time (ms)`.
    fn push(self, fields: &mut Vec<String>, field: &str) {
        let unit_of = |last: &str| {
            field.starts_with(['(', '['])
                || (is_numeric(last)
                    && (time_unit(field).is_some() || crate::units::size_unit(field).is_some()))
        };
        match fields.last_mut() {
            _ if self == Self::Space && field.is_empty() => {}
            Some(last) if self == Self::Space && unit_of(last) => *last = format!("{last} {field}"),
            _ => fields.push(field.to_owned()),
        }
    }
}
