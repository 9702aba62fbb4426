//! The value of `--retain`.

use atmsim_runtime::Retention;
use atmsim_scenario::Span;

/// A bare number is refused: if hours were taken for rows, nearly all history would be deleted.
pub(super) fn parse(text: &str) -> Result<Retention, String> {
    let (word, mut retention) = (text.trim().to_lowercase(), Retention::EVERYTHING);
    let advice = "give a simulated age such as 24h, a number of rows such as 100000rows, or all";
    if let Some(number) = word.strip_suffix("rows") {
        retention.rows = Some(number.trim().parse().ok().filter(|&rows| rows > 0).ok_or(advice)?);
    } else if word != "all" {
        retention.age =
            Some(text.parse::<Span>().ok().map(|age| age.0).filter(|age| age.ps() > 0).ok_or(advice)?);
    }
    Ok(retention)
}
