//! Telling a live run from a dead one, and keeping a run to one writer.

use atmsim_store::{Status, Writer};

use crate::support::*;

const STATUS: &str = "SELECT status FROM runs";
/// What a client other than atmsim sees.
const PLAIN_STATUS: &str = "SELECT status FROM main.runs";
const FALL_SILENT: &str =
    "UPDATE run SET heartbeat_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '-11 seconds')";
const STAY_FRESH: &str = "UPDATE run SET heartbeat_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now', '+1 hour')";

#[test]
fn a_reader_shows_a_dead_run_as_interrupted_and_the_next_writer_marks_it() {
    let (_folder, database) = fresh();
    let (dead, _live) = (writer(&database), writer(&database));
    drop(dead);
    as_another_program(&database.path, STAY_FRESH);
    assert_eq!(select(&database, STATUS), ["interrupted", "running"]);
    assert_eq!(select(&database, PLAIN_STATUS), ["running", "running"]);
    writer(&database).close(Status::Finished).unwrap();
    assert_eq!(select(&database, PLAIN_STATUS), ["interrupted", "running", "finished"]);
}

#[test]
fn a_silent_run_is_dead_to_a_plain_client_but_not_to_one_that_sees_its_lock() {
    let (_folder, database) = fresh();
    let mut live = writer(&database);
    as_another_program(&database.path, FALL_SILENT);
    assert_eq!(select(&database, PLAIN_STATUS), ["interrupted"]);
    assert_eq!(select(&database, STATUS), ["running"]);
    live.write(&[]).unwrap();
    assert_eq!(select(&database, PLAIN_STATUS), ["running"]);
}

#[test]
fn a_lock_file_that_a_killed_process_left_is_no_lock() {
    let (folder, database) = fresh();
    drop(writer(&database));
    std::fs::write(folder.path().join("runs.db-lock1"), "").unwrap();
    assert_eq!(select(&database, STATUS), ["interrupted"]);
    writer(&database).close(Status::Finished).unwrap();
    assert_eq!(contents(&folder).into_keys().collect::<Vec<_>>(), ["runs.db"]);
}

#[test]
fn a_run_cannot_be_claimed_until_its_writer_has_gone() {
    let (_folder, database) = fresh();
    let first = writer(&database);
    let error = Writer::claim(&database, 1).err().unwrap();
    assert!(error.is_bad_input() && error.to_string().contains("run 1 is still running"), "{error}");
    drop(first);
    assert_eq!(Writer::claim(&database, 1).unwrap().run_id(), 1);
}

#[test]
fn a_writer_whose_lock_was_deleted_stores_nothing_once_the_run_is_resumed() {
    let (folder, database) = fresh();
    let mut first = writer(&database);
    std::fs::remove_file(folder.path().join("runs.db-lock1")).unwrap();
    let mut other = Writer::claim(&database, 1).unwrap();
    other.carry_on("window", 1).unwrap();
    let error = first.write(&[second(0, [("c", 1)])]).unwrap_err();
    assert!(error.to_string().contains("taken the run over"), "{error}");
    assert!(first.close(Status::Interrupted).is_err());
    other.write(&[second(0, [("c", 2)])]).unwrap();
    assert_eq!(select(&database, "SELECT sent FROM connection_history"), ["2"]);
}
