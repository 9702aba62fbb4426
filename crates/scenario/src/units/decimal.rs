//! Numbers with units, read and written without floating point.

use crate::Flaw;
use crate::flaw::{choices, excerpt};

/// Enough for any `u64`, and few enough that a product with any unit fits a `u128`.
const SIGNIFICANT_DIGITS: usize = 20;

/// A non-negative decimal number and its unit, as written.
pub(crate) struct Written<'a> {
    text: &'a str,
    pub(crate) number: &'a str,
    pub(crate) unit: &'a str,
}

impl<'a> Written<'a> {
    /// `example` is a valid value, for messages.
    pub(crate) fn split(text: &'a str, example: &str) -> Result<Self, Flaw> {
        let text = text.trim();
        let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let mut end = digits(unsigned);
        if unsigned[end..].starts_with('.') {
            end += 1 + digits(&unsigned[end + 1..]);
        }
        let has_digits = unsigned[..end].contains(|letter: char| letter.is_ascii_digit());
        if let Some(signed) = unsigned[end..].strip_prefix(['e', 'E']) {
            let power = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            if digits(power) > 0 {
                end = unsigned.len() - power.len() + digits(power);
            }
        }
        let written = Self { text, number: &unsigned[..end], unit: unsigned[end..].trim_start() };
        if written.unit.starts_with(',') {
            Err(written.fault("has a comma; write a decimal point, and no thousands separator"))
        } else if !has_digits
            || written.unit.starts_with(|letter: char| letter.is_ascii_digit() || "._".contains(letter))
        {
            Err(written.fault(&format!("is not a number with a unit, such as \"{example}\"")))
        } else if text.starts_with(['-', '−']) && written.parts().0 != 0 {
            Err(written.fault("is negative"))
        } else {
            Ok(written)
        }
    }

    pub(crate) fn fault(&self, what: &str) -> Flaw {
        Flaw::new(format!("\"{}\" {what}", excerpt(self.text)))
    }

    /// The flaw for a unit that is missing, or none of `valid`.
    pub(crate) fn bad_unit(&self, valid: &[&str]) -> Flaw {
        match self.unit {
            "" => self.fault(&format!("needs a unit: one of {}", valid.join(", "))),
            unit => Flaw::new(format!("unknown unit \"{}\"{}", excerpt(unit), choices(unit, valid))),
        }
    }

    /// The digits, and the power of ten that they are multiplied by.
    fn parts(&self) -> (u128, i64) {
        let (mantissa, power) = self.number.split_once(['e', 'E']).unwrap_or((self.number, "0"));
        let beyond = if power.starts_with('-') { i32::MIN } else { i32::MAX };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut digits = whole.bytes().chain(fraction.bytes()).skip_while(|&digit| digit == b'0');
        let kept = digits
            .by_ref()
            .take(SIGNIFICANT_DIGITS)
            .fold(0, |sum, digit| sum * 10 + u128::from(digit - b'0'));
        (kept, i64::from(power.parse().unwrap_or(beyond)) - fraction.len() as i64 + digits.count() as i64)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.parts().0 == 0
    }

    /// The number times `scale` (at most 1e18), to the nearest whole; `None` if that overflows.
    pub(crate) fn times(&self, scale: u64) -> Option<u64> {
        let (digits, power) = self.parts();
        let product = digits * u128::from(scale);
        let ten = u32::try_from(power.unsigned_abs()).ok().and_then(|power| 10u128.checked_pow(power));
        let result = match ten {
            _ if product == 0 => 0,
            _ if power >= 0 => product.checked_mul(ten?)?,
            Some(ten) => (product + ten / 2) / ten,
            None => 0,
        };
        result.try_into().ok()
    }

    /// As [`Written::times`], but zero or within `range`, whose ends `show` writes.
    pub(crate) fn within<T: std::fmt::Display>(
        &self,
        scale: u64,
        range: [u64; 2],
        show: fn(u64) -> T,
    ) -> Result<u64, Flaw> {
        let [least, most] = range;
        match self.times(scale).filter(|&value| value <= most) {
            None => Err(self.fault(&format!("is too large; the most is {}", show(most)))),
            Some(value) if value < least && !self.is_zero() => {
                Err(self.fault(&format!("is too small; the least above zero is {}", show(least))))
            }
            Some(value) => Ok(value),
        }
    }
}

/// `value` ÷ 10^`places`, exactly, without trailing zeros.
pub(super) fn shifted(value: u128, places: u32) -> String {
    let scale = 10u128.pow(places);
    let number = format!("{}.{:0width$}", value / scale, value % scale, width = places as usize);
    number.trim_end_matches('0').trim_end_matches('.').to_owned()
}
