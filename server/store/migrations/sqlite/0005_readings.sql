-- Every location that has readings. `serial` rises whenever they change, which watchers look for.
CREATE TABLE gauges (
    lid    TEXT PRIMARY KEY,
    serial BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO gauges SELECT DISTINCT lid, 1 FROM readings;

-- Forecasters' verdicts. The value is in the key, so a verdict outlasts the same value arriving
-- again, and does not cover a corrected one.
CREATE TABLE reviews (
    lid      TEXT NOT NULL,
    element  TEXT NOT NULL,
    issued   BIGINT NOT NULL,
    time     BIGINT NOT NULL,
    value    DOUBLE PRECISION NOT NULL,
    rejected BOOLEAN NOT NULL,
    -- The gauge's serial when the verdict was passed.
    serial   BIGINT NOT NULL,
    author   TEXT NOT NULL,
    reason   TEXT NOT NULL,
    PRIMARY KEY (lid, element, issued, time, value)
) WITHOUT ROWID;
CREATE INDEX reviews_by_time ON reviews (time);

-- How much of each file in the drop folder has been stored.
CREATE TABLE dropped_files (
    path     TEXT PRIMARY KEY,
    -- In nanoseconds.
    modified BIGINT NOT NULL,
    taken    BIGINT NOT NULL,
    -- Of the bytes taken, to tell a file that grew from one that was replaced.
    digest   TEXT NOT NULL
) WITHOUT ROWID;
