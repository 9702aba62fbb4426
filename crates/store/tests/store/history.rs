//! One object's periods, in pages.

use atmsim_atm::{Period, PortPeriod, Report};
use atmsim_store::{Cursor, Database, Paging, Reader, Watched};

use crate::support::*;

const ALL: Paging = Paging { from: None, to: None, cursor: None, limit: 100 };

/// One column of every page, with each cursor passed through its text.
fn pages(database: &Database, dn: &str, mut paging: Paging, column: &str) -> Vec<String> {
    let (mut reader, watched) =
        (Reader::open(database).unwrap(), Watched::new(&dn.parse().unwrap()).unwrap());
    let mut pages = Vec::new();
    loop {
        let page = reader.history(1, &watched, paging).unwrap();
        pages.push(page.rows.iter().map(|row| row[column].to_string()).collect::<Vec<_>>().join(" "));
        let Some(next) = page.next else { return pages };
        paging.cursor = Some(next.to_string().parse().unwrap());
    }
}

#[test]
fn pages_of_any_size_hold_each_row_once_even_where_rows_share_a_period() {
    let (_folder, database) = fresh();
    let periods = [
        second(0, [("c", 1), ("d", 99)]),
        second(1, [("c", 2), ("c", 3), ("c", 4)]),
        second(2, [("d", 99)]),
        second(3, [("c", 5)]),
    ];
    writer(&database).write(&periods).unwrap();
    writer(&database).write(&periods).unwrap();
    for limit in 1..=6 {
        let pages = pages(&database, "connection=c", Paging { limit, ..ALL }, "sent");
        assert_eq!((pages.join(" ").as_str(), pages.len()), ("1 2 3 4 5", 5_usize.div_ceil(limit)));
    }
    let range = Paging { from: Some(at(1.0)), to: Some(at(3.0)), limit: 2, ..ALL };
    assert_eq!(pages(&database, "connection=c", range, "sent"), ["2 3", "4"]);
}

#[test]
fn a_link_has_the_rows_of_both_its_ports() {
    let (_folder, database) = fresh();
    let port = |(node, link)| PortPeriod { node: name(node), link: name(link), counters: Default::default() };
    let ports = [("b", "a-b"), ("a", "a-b"), ("a", "a-c")].map(port).to_vec();
    writer(&database).write(&[Report::Period(Period { end: at(1.0), ports, ..Default::default() })]).unwrap();
    assert_eq!(pages(&database, "link=a-b", Paging { limit: 1, ..ALL }, "node"), ["\"a\"", "\"b\""]);
    assert_eq!(pages(&database, "switch=a/port=a-c", ALL, "link"), ["\"a-c\""]);
}

#[test]
fn text_that_is_not_a_cursor_is_refused() {
    for text in ["", "-", "12", "x-1", "1-x", "1--1", "1-99999999999", "11111111111111111-1"] {
        assert!(text.parse::<Cursor>().is_err(), "{text}");
    }
}
