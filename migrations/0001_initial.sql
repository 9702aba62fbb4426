-- The views are the stable face of the database; the tables behind them may change in any release.
--
-- A time is a count of picoseconds and a seed is any number, both unsigned in 64 bits. They are stored with the
-- same bits in SQLite's signed integers, so one of 2^63 or more (106 days) is negative. Times in seconds are
-- stored beside them, for reading and ordering.

CREATE TABLE run (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    name            TEXT NOT NULL,
    seed            INTEGER NOT NULL,
    level           TEXT NOT NULL,
    scheduler       TEXT NOT NULL,
    threads         INTEGER NOT NULL,
    version         TEXT NOT NULL,
    started_at      TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
    ended_at        TEXT,
    status          TEXT NOT NULL DEFAULT 'running',
    time_ps         INTEGER NOT NULL DEFAULT 0,
    time_s          REAL NOT NULL DEFAULT 0,
    digest          TEXT NOT NULL,
    heartbeat_at    TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
    -- A writer stores nothing once this has changed under it.
    resumes         INTEGER NOT NULL DEFAULT 0,
    -- The cut up to which all is stored (null before the first), and how many of each thing came before it.
    reached_ps      INTEGER,
    commands        INTEGER NOT NULL DEFAULT 0,
    periods         INTEGER NOT NULL DEFAULT 0,
    stops           INTEGER NOT NULL DEFAULT 0,
    notifications   INTEGER NOT NULL DEFAULT 0,
    -- Of the periods that retention has left.
    history_rows    INTEGER NOT NULL DEFAULT 0,
    history_from_s  REAL NOT NULL DEFAULT 0
);

-- Apart from `run`, whose row is written again in every period: a scenario with traces can be megabytes.
CREATE TABLE run_scenario (
    run_id          INTEGER PRIMARY KEY REFERENCES run,
    json            TEXT NOT NULL
);

-- What is measured in a run: a 'connection', a class of 'calls', the 'port' of node `name` on `link`, the 'ring' of
-- switch `name`, or its 'station' on `link`.
CREATE TABLE subject (
    id              INTEGER PRIMARY KEY,
    run_id          INTEGER NOT NULL REFERENCES run,
    class           TEXT NOT NULL,
    name            TEXT NOT NULL,
    link            TEXT NOT NULL,
    UNIQUE (run_id, class, name, link)
);
CREATE INDEX subject_by_name ON subject (name);

-- Ids rise with time within a run. `number` counts the run's periods from 1, and `size` is in rows, for retention.
CREATE TABLE period (
    id              INTEGER PRIMARY KEY,
    run_id          INTEGER NOT NULL REFERENCES run,
    number          INTEGER NOT NULL,
    size            INTEGER NOT NULL,
    start_ps        INTEGER NOT NULL,
    end_ps          INTEGER NOT NULL,
    start_s         REAL NOT NULL,
    end_s           REAL NOT NULL,
    digest          TEXT NOT NULL
);
CREATE INDEX period_by_run ON period (run_id, end_s);

-- Samples are kept in order of period, so a new period only appends, and retention can cut off the oldest.
-- One subject's history is a look-up by primary key in each of the run's periods. An index by subject
-- would instead rewrite a page per subject in every period.

-- Of a connection or a class of calls. `copy` tells apart connections that had one name in one period.
CREATE TABLE cell_sample (
    period_id       INTEGER NOT NULL,
    subject_id      INTEGER NOT NULL,
    copy            INTEGER NOT NULL,
    sent            INTEGER NOT NULL,
    received        INTEGER NOT NULL,
    lost            INTEGER NOT NULL,
    in_flight       INTEGER NOT NULL,
    tagged          INTEGER NOT NULL,
    errored         INTEGER NOT NULL,
    lost_buffer     INTEGER NOT NULL,
    lost_upc        INTEGER NOT NULL,
    lost_fault      INTEGER NOT NULL,
    lost_no_route   INTEGER NOT NULL,
    delay_min_s     REAL,
    delay_mean_s    REAL,
    delay_p50_s     REAL,
    delay_p99_s     REAL,
    delay_p999_s    REAL,
    delay_max_s     REAL,
    cdv_s           REAL,
    cdv_std_s       REAL,
    PRIMARY KEY (period_id, subject_id, copy)
) WITHOUT ROWID;

CREATE TABLE call_sample (
    period_id       INTEGER NOT NULL,
    subject_id      INTEGER NOT NULL,
    copy            INTEGER NOT NULL,
    offered         INTEGER NOT NULL,
    blocked         INTEGER NOT NULL,
    alternative     INTEGER NOT NULL,
    in_progress     INTEGER NOT NULL,
    handovers       INTEGER NOT NULL,
    handovers_failed    INTEGER NOT NULL,
    handover_cells_lost INTEGER NOT NULL,
    PRIMARY KEY (period_id, subject_id, copy)
) WITHOUT ROWID;

CREATE TABLE port_sample (
    period_id       INTEGER NOT NULL,
    subject_id      INTEGER NOT NULL,
    copy            INTEGER NOT NULL,
    sent            INTEGER NOT NULL,
    lost            INTEGER NOT NULL,
    utilisation     REAL,
    queue_mean      REAL,
    queue_max       INTEGER NOT NULL,
    PRIMARY KEY (period_id, subject_id, copy)
) WITHOUT ROWID;

-- Of a ring, which has no `delivered`, or a station, which has no resets.
CREATE TABLE ring_sample (
    period_id       INTEGER NOT NULL,
    subject_id      INTEGER NOT NULL,
    copy            INTEGER NOT NULL,
    carried         INTEGER NOT NULL,
    lost            INTEGER NOT NULL,
    delivered       INTEGER,
    resets          INTEGER,
    load            REAL,
    queue_mean      REAL,
    queue_p50       REAL,
    queue_p99       REAL,
    queue_max       REAL,
    access_delay_mean_s     REAL,
    access_delay_p50_s      REAL,
    access_delay_p99_s      REAL,
    access_delay_max_s      REAL,
    reset_interval_mean_s   REAL,
    reset_interval_p50_s    REAL,
    reset_interval_p99_s    REAL,
    reset_interval_max_s    REAL,
    PRIMARY KEY (period_id, subject_id, copy)
) WITHOUT ROWID;

-- `buckets` is JSON, so that plain SQL can unpack it: [low, high, share] for each bucket that is not empty.
CREATE TABLE histogram (
    period_id       INTEGER NOT NULL,
    subject_id      INTEGER NOT NULL,
    figure          TEXT NOT NULL,
    buckets         TEXT NOT NULL
);
CREATE INDEX histogram_by_period ON histogram (period_id, subject_id);

-- Each change to an alarm replaces its row.
CREATE TABLE alarm (
    run_id          INTEGER NOT NULL REFERENCES run,
    id              INTEGER NOT NULL,
    dn              TEXT NOT NULL,
    event_type      TEXT NOT NULL,
    probable_cause  TEXT NOT NULL,
    severity        TEXT NOT NULL,
    specific_problem    TEXT,
    detail          TEXT NOT NULL,
    correlated_to   INTEGER,
    raised_s        REAL NOT NULL,
    acknowledged_s  REAL,
    cleared_s       REAL,
    PRIMARY KEY (run_id, id) ON CONFLICT REPLACE
) WITHOUT ROWID;
CREATE INDEX alarm_by_clearing ON alarm (run_id, cleared_s) WHERE cleared_s IS NOT NULL;

-- `kind` is create, set, delete or action; `action` is an action's name.
CREATE TABLE command (
    run_id          INTEGER NOT NULL REFERENCES run,
    sequence        INTEGER NOT NULL,
    time_ps         INTEGER NOT NULL,
    time_s          REAL NOT NULL,
    origin          TEXT NOT NULL,
    kind            TEXT NOT NULL,
    action          TEXT,
    dn              TEXT NOT NULL,
    body            TEXT NOT NULL,
    PRIMARY KEY (run_id, sequence)
) WITHOUT ROWID;

-- The rest of the journal: each time that the run was stopped cleanly, after `commands` commands. A stop closes a
-- period early, so a replay has to repeat it.
CREATE TABLE stop (
    run_id          INTEGER NOT NULL REFERENCES run,
    number          INTEGER NOT NULL,
    time_ps         INTEGER NOT NULL,
    commands        INTEGER NOT NULL,
    PRIMARY KEY (run_id, number)
) WITHOUT ROWID;

-- A cache of the journal: the network at a cut, in MessagePack. The counts are as in `run`.
CREATE TABLE checkpoint (
    id              INTEGER PRIMARY KEY,
    run_id          INTEGER NOT NULL REFERENCES run,
    format          INTEGER NOT NULL,
    state_version   INTEGER NOT NULL,
    version         TEXT NOT NULL,
    time_ps         INTEGER NOT NULL,
    commands        INTEGER NOT NULL,
    periods         INTEGER NOT NULL,
    stops           INTEGER NOT NULL,
    notifications   INTEGER NOT NULL,
    checksum        INTEGER NOT NULL,
    state           BLOB NOT NULL
);
CREATE INDEX checkpoint_by_run ON checkpoint (run_id);

-- Typical sizes, for the query planner. Without them it takes a period for ten samples, and reads them all to
-- find one subject's.
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 (tbl, idx, stat) VALUES
    ('subject', 'subject_by_name', '20000 5'),
    ('subject', 'sqlite_autoindex_subject_1', '20000 2000 1000 2 1'),
    ('period', 'period_by_run', '10000 1000 1'),
    ('cell_sample', 'cell_sample', '10000000 1000 1 1'),
    ('call_sample', 'call_sample', '10000000 1000 1 1'),
    ('ring_sample', 'ring_sample', '10000000 1000 1 1'),
    ('histogram', 'histogram_by_period', '10000000 1000 2'),
    ('port_sample', 'port_sample', '10000000 1000 1 1');
ANALYZE sqlite_schema;

-- SQL cannot see whether a run's process lives, but one that does writes a heartbeat every two seconds.
CREATE VIEW runs AS
SELECT id, name AS scenario,
       CASE WHEN seed < 0 THEN printf('%llu', seed) ELSE seed END AS seed,
       CASE WHEN status = 'running' AND (julianday('now') - julianday(heartbeat_at)) * 86400 > 10
            THEN 'interrupted' ELSE status END AS status,
       time_s, digest, level, scheduler, threads, version, started_at, ended_at, resumes, history_from_s
FROM run;

CREATE VIEW run_scenarios AS
SELECT run_id, json FROM run_scenario;

-- CROSS JOIN keeps `period` outside the samples in the query plan, so that their primary key is of use.
-- The plus signs keep `subject` from leading the samples unless it is asked for by name.
CREATE VIEW connection_history AS
SELECT p.run_id, s.name AS connection, p.start_s, p.end_s,
       c.sent, c.received, c.lost, c.tagged,
       c.delay_min_s, c.delay_mean_s, c.delay_p99_s, c.delay_max_s, c.cdv_s,
       CAST(c.lost AS REAL) / nullif(c.received + c.lost, 0) AS clr,
       c.in_flight, c.errored, c.lost_buffer, c.lost_upc, c.lost_fault, c.lost_no_route,
       c.delay_p50_s, c.delay_p999_s, c.cdv_std_s
FROM period p CROSS JOIN cell_sample c JOIN subject s
WHERE c.period_id = p.id AND c.subject_id = s.id AND +s.run_id = p.run_id AND +s.class = 'connection';

CREATE VIEW port_history AS
SELECT p.run_id, s.name AS node, s.link, p.start_s, p.end_s,
       c.sent, c.lost, c.utilisation, c.queue_mean, c.queue_max
FROM period p CROSS JOIN port_sample c JOIN subject s
WHERE c.period_id = p.id AND c.subject_id = s.id AND +s.run_id = p.run_id AND +s.class = 'port';

CREATE VIEW call_history AS
SELECT p.run_id, s.name AS calls, p.start_s, p.end_s,
       k.offered, k.blocked, CAST(k.blocked AS REAL) / nullif(k.offered, 0) AS blocking,
       k.alternative, k.in_progress, k.handovers, k.handovers_failed, k.handover_cells_lost,
       c.sent, c.received, c.lost, c.tagged,
       c.delay_min_s, c.delay_mean_s, c.delay_p99_s, c.delay_max_s, c.cdv_s,
       CAST(c.lost AS REAL) / nullif(c.received + c.lost, 0) AS clr,
       c.in_flight, c.errored, c.lost_buffer, c.lost_upc, c.lost_fault, c.lost_no_route,
       c.delay_p50_s, c.delay_p999_s, c.cdv_std_s
FROM period p CROSS JOIN call_sample k JOIN subject s
LEFT JOIN cell_sample c ON c.period_id = k.period_id AND c.subject_id = k.subject_id AND c.copy = k.copy
WHERE k.period_id = p.id AND k.subject_id = s.id AND +s.run_id = p.run_id AND +s.class = 'calls';

CREATE VIEW ring_history AS
SELECT p.run_id, s.name AS switch, p.start_s, p.end_s, c.carried, c.lost, c.load, c.resets,
       c.reset_interval_mean_s, c.reset_interval_p50_s, c.reset_interval_p99_s, c.reset_interval_max_s,
       c.queue_mean, c.queue_p50, c.queue_p99, c.queue_max,
       c.access_delay_mean_s, c.access_delay_p50_s, c.access_delay_p99_s, c.access_delay_max_s
FROM period p CROSS JOIN ring_sample c JOIN subject s
WHERE c.period_id = p.id AND c.subject_id = s.id AND +s.run_id = p.run_id AND +s.class = 'ring';

CREATE VIEW station_history AS
SELECT p.run_id, s.name AS switch, s.link, p.start_s, p.end_s, c.carried, c.lost, c.delivered, c.load,
       c.queue_mean, c.queue_p50, c.queue_p99, c.queue_max,
       c.access_delay_mean_s, c.access_delay_p50_s, c.access_delay_p99_s, c.access_delay_max_s
FROM period p CROSS JOIN ring_sample c JOIN subject s
WHERE c.period_id = p.id AND c.subject_id = s.id AND +s.run_id = p.run_id AND +s.class = 'station';

CREATE VIEW ring_histograms AS
SELECT p.run_id, s.name AS switch, nullif(s.link, '') AS link, p.start_s, p.end_s, h.figure,
       1.0 * json_extract(b.value, '$[0]') AS low, 1.0 * json_extract(b.value, '$[1]') AS high,
       1.0 * json_extract(b.value, '$[2]') AS share
FROM period p CROSS JOIN histogram h JOIN subject s CROSS JOIN json_each(h.buckets) b
WHERE h.period_id = p.id AND h.subject_id = s.id AND +s.run_id = p.run_id;

CREATE VIEW alarm_log AS
SELECT run_id, id, dn, event_type, probable_cause, severity, specific_problem, detail, correlated_to,
       raised_s, acknowledged_s, cleared_s
FROM alarm;

CREATE VIEW command_log AS
SELECT run_id, sequence, time_s, coalesce(action, kind) AS operation, dn, body, origin
FROM command;

-- An experiment is an 'estimate' or a 'sweep'. It keeps results only, and has no rows in `run`.
-- `json` is the scenario of its first point. The columns from `workers` to `max_time_s` are null for plain runs.
CREATE TABLE experiment (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    kind            TEXT NOT NULL,
    name            TEXT NOT NULL,
    points          INTEGER NOT NULL,
    workers         INTEGER,
    precision       REAL,
    confidence      REAL,
    min_time_s      REAL,
    max_time_s      REAL,
    version         TEXT NOT NULL,
    started_at      TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
    ended_at        TEXT,
    status          TEXT NOT NULL DEFAULT 'running',
    json            TEXT NOT NULL
);

-- A point that has ended, counted from 1. `keys` is a JSON object of the varied keys and their values.
CREATE TABLE point (
    experiment_id   INTEGER NOT NULL REFERENCES experiment,
    point           INTEGER NOT NULL,
    keys            TEXT,
    seed            INTEGER NOT NULL,
    start_s         REAL NOT NULL,
    time_s          REAL NOT NULL,
    PRIMARY KEY (experiment_id, point)
) WITHOUT ROWID;

CREATE TABLE point_totals (
    experiment_id   INTEGER NOT NULL,
    point           INTEGER NOT NULL,
    sent            INTEGER NOT NULL,
    received        INTEGER NOT NULL,
    lost            INTEGER NOT NULL,
    in_flight       INTEGER NOT NULL,
    tagged          INTEGER NOT NULL,
    clr             REAL,
    delay_mean_s    REAL,
    calls_offered   INTEGER NOT NULL,
    calls_blocked   INTEGER NOT NULL,
    blocking        REAL,
    digest          TEXT NOT NULL,
    PRIMARY KEY (experiment_id, point),
    FOREIGN KEY (experiment_id, point) REFERENCES point
) WITHOUT ROWID;

CREATE TABLE point_estimate (
    experiment_id   INTEGER NOT NULL,
    point           INTEGER NOT NULL,
    metric          TEXT NOT NULL,
    mean            REAL,
    half_width      REAL,
    upper_bound     REAL,
    observations    INTEGER NOT NULL,
    discarded       INTEGER NOT NULL,
    reason          TEXT,
    PRIMARY KEY (experiment_id, point, metric),
    FOREIGN KEY (experiment_id, point) REFERENCES point
) WITHOUT ROWID;

CREATE VIEW experiments AS
SELECT id, kind, name AS scenario, status, points,
       (SELECT count(*) FROM point WHERE experiment_id = id) AS points_stored,
       workers, precision, confidence, min_time_s, max_time_s, version, started_at, ended_at
FROM experiment;

CREATE VIEW experiment_scenarios AS
SELECT id AS experiment_id, json FROM experiment;

CREATE VIEW estimates AS
SELECT p.experiment_id, e.name AS scenario, p.point, p.keys, m.metric, m.mean, m.half_width, m.upper_bound,
       m.observations, m.discarded, m.reason IS NULL AS converged, m.reason,
       CASE WHEN p.seed < 0 THEN printf('%llu', p.seed) ELSE p.seed END AS seed,
       e.workers, e.precision, e.confidence, p.start_s, p.time_s
FROM point_estimate m JOIN point p USING (experiment_id, point) JOIN experiment e ON e.id = p.experiment_id;

CREATE VIEW sweep_points AS
SELECT p.experiment_id, e.name AS scenario, p.point, p.keys,
       t.sent, t.received, t.lost, t.in_flight, t.tagged, t.clr, t.delay_mean_s,
       t.calls_offered, t.calls_blocked, t.blocking, t.digest,
       CASE WHEN p.seed < 0 THEN printf('%llu', p.seed) ELSE p.seed END AS seed, p.start_s, p.time_s
FROM point p JOIN experiment e ON e.id = p.experiment_id LEFT JOIN point_totals t USING (experiment_id, point)
WHERE e.kind = 'sweep';
