use crate::{assert_says, connection, refusal, scenario};
use atmsim_scenario::Table;
use serde_json::{Value, json};

fn resolved(defaults: &str, own: &str, key: &str) -> Value {
    scenario(&format!("[defaults.connection]\n{defaults}\n{}", connection(own))).connections[0].attributes()
        [key]
        .clone()
}

#[test]
fn absent_keys_take_the_built_in_defaults() {
    let expected = json!({
        "version": 1, "name": "net", "seed": 1, "duration": "10s", "warmup": "0s", "granularity": "1s", "level": "cell",
        "signalling_delay": "1ms", "restoration_delay": "50ms", "overload": 1,
    });
    assert_eq!(json!(scenario("")), expected);
}

#[test]
fn defaults_merge_under_nested_tables() {
    let source =
        resolved("source = { kind = 'cbr', rate = '1cps', phase = '1s' }", "source.rate = '2cps'", "source");
    assert_eq!(source, json!({"kind": "cbr", "rate": "2cps", "phase": "1s"}));
    let source =
        resolved("source.peak = '1cps'", "source = { kind = 'On-Off', on = '1s', off = '0s' }", "source");
    assert_eq!(source, json!({"kind": "on-off", "peak": "1cps", "on": "1s", "off": "0s"}));
}

#[test]
fn a_later_layer_drops_what_it_contradicts() {
    assert_eq!(
        resolved("source = { kind = 'cbr', rate = '1cps' }", "source.kind = 'voice'", "source"),
        json!({"kind": "voice"})
    );
    let vbr = "contract = { category = 'rt-vbr', pcr = '9cps', scr = '1cps', mbs = 2 }";
    assert_eq!(
        resolved(vbr, "contract.category = 'CBR'", "contract"),
        json!({"category": "cbr", "pcr": "9cps", "cdvt": "0s"})
    );
    let links = scenario("defaults.link.delay = '1s'\n[[link]]\nends = ['a', 'b']\nlength = '2km'").links;
    assert_eq!(links[0].propagation().to_string(), "10us");
}

#[test]
fn a_default_ring_reaches_only_orwell_switches() {
    let switches = scenario(
        "defaults.switch.ring.rings = 2\nswitch = [{ name = 'a' }, { name = 'b', fabric = 'orwell' }]",
    )
    .switches;
    assert_eq!([0, 1].map(|index| switches[index].ring.as_ref().map(|ring| ring.rings)), [None, Some(2)]);
}

#[test]
fn shape_may_be_written_inside_the_source() {
    assert_eq!(resolved("", "source = { kind = 'voice', shape = true }", "shape"), true);
    assert_eq!(resolved("source = { kind = 'voice', shape = true }", "shape = false", "shape"), false);
}

#[test]
fn defaults_are_checked_even_when_unused() {
    for (text, cause) in [
        ("defaults.link.rate = '0cps'", "net.toml:1: defaults.link.rate: must be above zero"),
        ("defaults.lnik.rate = 'E1'", "did you mean \"link\""),
        ("defaults.switch.name = 's'", "cannot have a default"),
        ("defaults.calls.source = { peak = '1cps', on = 3 }", "defaults.calls.source.on: expected a time"),
        ("defaults.connection.source = { kind = 'on-off', pek = '1cps' }", "did you mean \"peak\""),
        ("defaults.connection.contract.mbs = 0", "contract.mbs"),
    ] {
        assert_says(refusal(text), cause);
    }
}

#[test]
fn a_flaw_in_an_inherited_value_is_traced_to_the_default() {
    let text = format!("defaults.connection.stop = '1s'\n{}", connection("start = '2s'"));
    assert_says(refusal(&text), "net.toml:1: connection \"c\" (from defaults.connection): stop:");
}
