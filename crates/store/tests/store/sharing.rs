//! Several writers and readers on one file.

use std::sync::Barrier;
use std::thread;

use atmsim_store::Status;

use crate::support::*;

#[test]
fn writers_that_create_a_file_together_each_get_a_run() {
    for _ in 0..10 {
        let (_folder, database) = fresh();
        let together = Barrier::new(4);
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    together.wait();
                    writer(&database).close(Status::Finished).unwrap();
                });
            }
        });
        assert_eq!(select(&database, "SELECT id FROM runs WHERE status = 'finished'"), ["1", "2", "3", "4"]);
        assert_eq!(select(&database, "SELECT * FROM pragma_journal_mode"), ["wal"]);
    }
}

#[test]
fn a_reader_sees_whole_periods_while_two_runs_write() {
    let (_folder, database) = fresh();
    let writers = [writer(&database), writer(&database)];
    let totals =
        "SELECT time_s * 20 * id = (SELECT total(sent) FROM connection_history WHERE run_id = id) FROM runs";
    thread::scope(|scope| {
        let writing = writers.map(|mut writer| {
            scope.spawn(move || {
                let sent = writer.run_id();
                for start in 0..100 {
                    writer.write(&[second(start, (0..20).map(|n| (format!("c-{n}"), sent)))]).unwrap();
                }
                writer.close(Status::Finished).unwrap();
            })
        });
        while !writing.iter().all(|thread| thread.is_finished()) {
            assert_eq!(select(&database, totals), ["1", "1"]);
        }
    });
    assert_eq!(
        select(&database, "SELECT run_id, sum(sent) FROM connection_history GROUP BY 1"),
        ["1|2000", "2|4000"]
    );
}
