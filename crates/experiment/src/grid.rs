//! The points of a sweep: every combination of some keys' values.

use std::str::FromStr;

use atmsim_scenario::Override;

use crate::error::{Error, bad_input};

const MOST_POINTS: usize = 10_000;

/// `switch.s1.buffer=1,2,4`, `seed=1..20`
#[derive(Clone, Debug)]
pub struct Axis {
    key: String,
    values: Vec<String>,
}

impl Axis {
    pub fn key(&self) -> &str {
        &self.key
    }

    /// As they were written.
    pub fn values(&self) -> &[String] {
        &self.values
    }
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Some((key, list)) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
            return bad_input("expected KEY=A,B,C, such as switch.s1.buffer=16,32,64");
        };
        let mut values = Vec::new();
        for item in items(list) {
            let ends = item.split_once("..").map(|(first, last)| (first.parse::<u64>(), last.parse::<u64>()));
            match ends {
                Some((Ok(first), Ok(last))) if first > last => {
                    return bad_input(format!("{item} runs backwards"));
                }
                Some((Ok(first), Ok(last))) => {
                    values.extend((first..=last).take(MOST_POINTS + 1).map(|n| n.to_string()))
                }
                _ if item.is_empty() => return bad_input("a value is missing"),
                _ => values.push(item.to_owned()),
            }
            if values.len() > MOST_POINTS {
                return too_many();
            }
        }
        Ok(Self { key: key.trim().to_owned(), values })
    }
}

fn too_many<T>() -> Result<T, Error> {
    bad_input(format!("a sweep has at most {MOST_POINTS} points"))
}

/// Splits at the commas that are outside quotes, lists and tables.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut is_escaped) = (0u32, None, false);
    let is_separator = move |letter: char| {
        match (quote, letter) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some('"'), '\\') => is_escaped = true,
            (Some(open), _) if letter == open => quote = None,
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth = depth.saturating_sub(1),
            (None, ',') => return depth == 0,
            _ => {}
        }
        false
    };
    list.split(is_separator).map(str::trim)
}

/// Points count from 0, with the last key changing fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    axes: Vec<Axis>,
}

impl Grid {
    pub fn new(axes: Vec<Axis>) -> Result<Self, Error> {
        let mut points: usize = 1;
        for (index, axis) in axes.iter().enumerate() {
            if axes[..index].iter().any(|earlier| earlier.key == axis.key) {
                return bad_input(format!("{} is varied twice; list all its values in one --vary", axis.key));
            }
            points *= axis.values.len();
            if points > MOST_POINTS {
                return too_many();
            }
        }
        Ok(Self { axes })
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// Each key with its value.
    pub fn point(&self, point: usize) -> Vec<(&str, &str)> {
        let mut stride = self.points();
        let pairs = self.axes.iter().map(|axis| {
            stride /= axis.values.len();
            (axis.key(), axis.values[point / stride % axis.values.len()].as_str())
        });
        pairs.collect()
    }

    /// What turns the scenario into that of a point.
    pub fn changes(&self, point: usize) -> Result<Vec<Override>, Error> {
        let change = |(key, value)| format!("{key}={value}").parse::<Override>();
        self.point(point)
            .into_iter()
            .map(change)
            .collect::<Result<_, _>>()
            .or_else(|flaw| bad_input(flaw.message))
    }

    /// `seed=2, overload=1.5`
    pub fn label(&self, point: usize) -> String {
        self.point(point).iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(", ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(text: &str) -> Axis {
        text.parse().unwrap()
    }

    #[test]
    fn commas_inside_a_value_do_not_split_it() {
        let values = axis(r#"k= 1 ,["a","b"],{x=1,y="}"},"p\",q",3..5,1.5"#).values;
        assert_eq!(values, ["1", r#"["a","b"]"#, r#"{x=1,y="}"}"#, r#""p\",q""#, "3", "4", "5", "1.5"]);
    }

    #[test]
    fn the_last_key_changes_fastest() {
        let grid = Grid::new(vec![axis("a=1,2"), axis("b=x,y,z")]).unwrap();
        assert_eq!([0, 1, 5].map(|point| grid.label(point)), ["a=1, b=x", "a=1, b=y", "a=2, b=z"]);
        assert_eq!(grid.points(), 6);
    }

    #[test]
    fn what_is_empty_backwards_repeated_or_huge_is_refused() {
        for text in ["seed", "=1", "seed=", "seed=1,,2", "seed=5..1", "seed=0..18446744073709551615"] {
            assert!(text.parse::<Axis>().is_err(), "{text}");
        }
        assert!(Grid::new(vec![axis("a=1"), axis("a=2")]).is_err());
        assert!(Grid::new(vec![axis("a=1..101"), axis("b=1..100")]).is_err());
    }
}
