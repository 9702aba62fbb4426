//! Databases that earlier releases wrote. The files in `stored/` must never be made again.

use serde_json::json;

use crate::harness::Folder;

/// 1,000 cells a second, served for 2.5 s. A manager failed the last link at 1 s, for 250 ms.
const FORMAT_1: &[u8] = include_bytes!("stored/format-1.sqlite");

#[test]
fn a_database_of_format_1_opens_replays_and_resumes() {
    let folder = Folder::new();
    folder.write("atmsim.db", FORMAT_1);
    let sums = "SELECT sum(sent) sent, sum(lost) lost FROM connection_history";
    assert_eq!(folder.sql(sums), json!([{ "sent": 2500, "lost": 250 }]));
    assert_eq!(folder.json("replay --json")["digest"], folder.sql("SELECT digest FROM runs")[0]["digest"]);

    let server = folder.serve("--resume --paused");
    server.advance("500ms");
    server.stop();
    assert_eq!(folder.sql(sums), json!([{ "sent": 3000, "lost": 250 }]));
}
