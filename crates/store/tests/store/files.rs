//! Which files are used, and what happens when the disk fails.

use std::fs;

use atmsim_store::{Database, Reader, Status};
use tempfile::TempDir;

use crate::support::*;

fn assert_refused_untouched(folder: &TempDir, database: &Database, cause: &str) {
    let before = contents(folder);
    for error in [try_writer(database).err(), Reader::open(database).err()] {
        let error = error.expect("refused");
        let message = error.to_string();
        assert!(error.is_bad_input() && message.contains(cause), "{message}");
        assert!(message.starts_with(database.path.to_str().unwrap()), "{message}");
    }
    assert!(contents(folder) == before, "the folder has changed");
}

#[test]
fn a_file_that_is_not_sqlite_is_left_alone() {
    for text in ["x", "short", "SQLite format 3\0", &"not a database\n".repeat(1000)] {
        let (folder, database) = fresh();
        fs::write(&database.path, text).unwrap();
        assert_refused_untouched(&folder, &database, "not an atmsim database");
    }
}

#[test]
fn another_programs_database_is_left_alone() {
    for sql in [
        "CREATE TABLE runs (id)",
        "PRAGMA journal_mode = WAL; CREATE TABLE notes (text); PRAGMA user_version = 1",
        "PRAGMA application_id = 7",
    ] {
        let (folder, database) = fresh();
        as_another_program(&database.path, sql);
        assert_refused_untouched(&folder, &database, "not an atmsim database");
    }
}

#[test]
fn a_database_from_a_newer_version_is_left_alone() {
    let (folder, database) = fresh();
    writer(&Database { migrations: &[SCHEMA, "CREATE TABLE later (x)"], ..database.clone() });
    assert_refused_untouched(&folder, &database, "newer version");
}

#[test]
fn a_newer_version_that_is_only_in_the_log_is_noticed() {
    let (_folder, database) = fresh();
    writer(&database);
    let _newer = writer(&Database { migrations: &[SCHEMA, "CREATE TABLE later (x)"], ..database.clone() });
    assert!(try_writer(&database).err().unwrap().to_string().contains("newer version"));
}

#[test]
fn an_older_database_is_upgraded_and_keeps_its_runs() {
    let (_folder, old) = fresh();
    writer(&old).close(Status::Finished).unwrap();
    let new = Database { migrations: &[SCHEMA, "CREATE VIEW later AS SELECT count(*) FROM runs"], ..old };
    writer(&new);
    writer(&new);
    assert_eq!(select(&new, "SELECT * FROM later, pragma_user_version"), ["3|2"]);
}

#[test]
fn a_migration_that_fails_changes_nothing() {
    let (folder, old) = fresh();
    writer(&old);
    let before = contents(&folder);
    let error =
        try_writer(&Database { migrations: &[SCHEMA, "DROP VIEW runs; nonsense"], ..old }).err().unwrap();
    assert!(!error.is_bad_input(), "{error}");
    assert!(contents(&folder) == before);
}

#[test]
fn a_folder_is_not_a_database() {
    let (folder, database) = fresh();
    for path in [folder.path().to_owned(), folder.path().join("new/"), "".into()] {
        assert_refused_untouched(&folder, &Database { path, ..database.clone() }, "not a folder");
    }
    let path = folder.path().join("missing/runs.db");
    assert_refused_untouched(&folder, &Database { path, ..database }, "missing does not exist");
}

#[test]
fn an_empty_file_becomes_a_database() {
    let (_folder, database) = fresh();
    fs::write(&database.path, "").unwrap();
    assert!(Reader::open(&database).err().unwrap().is_bad_input());
    assert_eq!(writer(&database).run_id(), 1);
}

#[cfg(unix)]
#[test]
fn a_name_is_a_path_whatever_it_looks_like() {
    for name in [":memory:", "file:x.db?mode=memory", "100%41 #é.db"] {
        let (folder, database) = fresh();
        let database = Database { path: folder.path().join(name), ..database };
        writer(&database);
        assert_eq!(writer(&database).run_id(), 2);
        assert_eq!(contents(&folder).into_keys().collect::<Vec<_>>(), [name]);
    }
}

#[test]
fn reading_creates_no_file() {
    let (folder, database) = fresh();
    assert!(Reader::open(&database).err().unwrap().is_bad_input());
    assert!(contents(&folder).is_empty());
    writer(&database).close(Status::Finished).unwrap();
    let before = contents(&folder);
    assert_eq!(select(&database, "SELECT status FROM runs"), ["finished"]);
    assert!(contents(&folder) == before && before.len() == 1);
}

#[test]
fn a_full_disk_is_reported_and_the_write_leaves_no_trace() {
    let (_folder, database) = fresh();
    let database = Database { migrations: &[SCHEMA, "PRAGMA max_page_count = 30"], ..database };
    let mut writer = writer(&database);
    writer.write(&[second(0, [("c-1", 5)])]).unwrap();
    let error = writer.write(&[second(1, (0..5000).map(|n| (format!("c-{n}"), 1)))]).unwrap_err();
    assert!(!error.is_bad_input() && error.to_string().contains("disk is full"), "{error}");
    assert_eq!(select(&database, "SELECT time_s, sent FROM runs, connection_history"), ["1.0|5"]);
    writer.write(&[second(1, [("c-2", 6)])]).unwrap();
    assert_eq!(select(&database, "SELECT connection, sent FROM connection_history"), ["c-1|5", "c-2|6"]);
}
