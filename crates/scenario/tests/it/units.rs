use crate::{assert_says, seeded};
use atmsim_kernel::{Duration, Time};
use atmsim_scenario::{CellRate, Frequency, Length, Size, Span};
use proptest::prelude::*;

fn rate(text: &str) -> CellRate {
    text.parse().unwrap()
}

#[test]
fn times_are_exact_in_every_spelling() {
    for text in
        ["10us", "10 \u{b5}s", "10\u{a0}\u{3bc}s", "1e-05s", "0.01MS", "+1E4ns", ".00001 s", "10000000.ps"]
    {
        assert_eq!(text.parse::<Span>().unwrap().0.ps(), 10_000_000, "{text}");
    }
    // More digits than a float holds.
    assert_eq!("17279999.999999999999s".parse::<Span>().unwrap().0.ps(), Time::LIMIT.ps() - 1);
    assert_eq!("1.5h".parse::<Span>(), "90min".parse());
}

#[test]
fn a_bit_rate_counts_all_424_bits_of_a_cell() {
    for text in ["1e6cps", "424Mbps", "424 Mb/s", "424Mbit/s", "0.424GBPS", "424000kbps", "1Mcps", "424mbps"]
    {
        assert_eq!(rate(text).cps(), 1e6, "{text}");
    }
}

#[test]
fn lines_carry_their_standard_cell_rates() {
    let lines = [
        ("T1", 3622),
        ("E1", 4528),
        ("e3", 80_000),
        ("DS-3", 96_000),
        ("OC-3c", 353_207),
        ("stm1", 353_207),
        ("OC-12", 1_412_830),
    ];
    for (line, cells) in lines {
        assert_eq!(rate(line).cps() as u32, cells, "{line}");
    }
}

#[test]
fn service_rounds_down_and_spacing_rounds_up() {
    assert_eq!(
        [rate("3cps").cell_time().ps(), rate("3cps").spacing().ps()],
        [333_333_333_333, 333_333_333_334]
    );
    assert_eq!(rate("1000cps").cell_time(), rate("1000cps").spacing());
    assert_eq!([CellRate::ZERO.cell_time(), CellRate::ZERO.spacing()], [Duration::FOREVER; 2]);
}

#[test]
fn a_rate_prints_in_its_shorter_form() {
    let printed = ["OC-3", "171cps", "85.5cps", "1e6cps", "0bps"].map(|text| rate(text).to_string());
    assert_eq!(printed, ["149.76Mbps", "171cps", "85.5cps", "424Mbps", "0cps"]);
}

#[test]
fn lengths_frequencies_and_sizes_have_their_units() {
    assert_eq!("20 KM".parse::<Length>().unwrap().propagation(), Duration::from_micros(100));
    assert_eq!("0.5km".parse::<Length>().unwrap().to_string(), "500m");
    assert_eq!("30/min".parse::<Frequency>().unwrap().per_second(), 0.5);
    assert_eq!("2/h".parse::<Frequency>().unwrap().to_string(), "2/h");
    assert_eq!(["64kB", "2MiB"].map(|text| text.parse::<Size>().unwrap().octets()), [64_000, 2_097_152]);
    assert!("64kb".parse::<Size>().is_err());
}

#[test]
fn a_bad_quantity_is_refused_with_its_cause() {
    let times = [
        ("10", "needs a unit"),
        ("-1ms", "negative"),
        ("1,5ms", "decimal point"),
        ("99999999h", "too large"),
        ("1e99999999999999999999s", "too large"),
        ("1e-30s", "too small"),
        ("5 mss", "did you mean \"ms\""),
        ("5m", "\"ms\" or \"min\""),
        ("", "not a number"),
        ("1.2.3s", "not a number"),
    ];
    for (text, cause) in times {
        assert_says(text.parse::<Span>().unwrap_err(), cause);
    }
    let rates = [
        ("10 furlongs", "furlongs"),
        ("2MB/s", "bytes"),
        ("2Tbps", "1Tbps"),
        ("1e-4cps", "0.001cps"),
        ("OC-13", "did you mean"),
        ("NaNcps", "neither"),
    ];
    for (text, cause) in rates {
        assert_says(text.parse::<CellRate>().unwrap_err(), cause);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn printed_quantities_read_back_the_same(units in 424_000..=10u64.pow(18), cells in 1..2_000_000_000u64, count in 1e-3..1e7) {
        for rate in [CellRate::from_units(units), CellRate::from_units(cells * 424_000)] {
            prop_assert_eq!(rate.to_string().parse(), Ok(rate));
        }
        let span = Span(Duration::from_ps(units));
        prop_assert_eq!(span.to_string().parse(), Ok(span));
        for period in ["s", "min", "h"] {
            let frequency: Frequency = format!("{count}/{period}").parse().unwrap();
            prop_assert_eq!(frequency.to_string().parse(), Ok(frequency));
        }
    }

    #[test]
    fn what_parses_at_all_prints_as_itself(text in "[-+−]?[0-9.,]{0,30}(e-?[0-9]{1,3})? ?(µs|h|Tbps|cps|é|)") {
        if let Ok(span) = text.parse::<Span>() {
            prop_assert_eq!(span.to_string().parse(), Ok(span));
        }
        if let Ok(rate) = text.parse::<CellRate>() {
            prop_assert_eq!(rate.to_string().parse(), Ok(rate));
        }
    }
}
