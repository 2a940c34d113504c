-- SQLite cannot change a primary key in place.
ALTER TABLE readings RENAME TO readings_without_sensors;
CREATE TABLE readings (
    lid         TEXT NOT NULL,
    element     TEXT NOT NULL,
    issued      BIGINT NOT NULL,
    time        BIGINT NOT NULL,
    type_source TEXT NOT NULL,
    duration    BIGINT NOT NULL,
    extremum    TEXT NOT NULL,
    probability TEXT NOT NULL,
    value       DOUBLE PRECISION,
    qualifier   TEXT NOT NULL,
    -- The source's own id for the series, where it has several under one SHEF code; otherwise empty.
    sensor      TEXT NOT NULL DEFAULT '',
    -- The one office that sees the reading; empty if all do.
    office      TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (lid, element, issued, time, type_source, duration, extremum, probability, sensor, office)
) WITHOUT ROWID;
INSERT INTO readings SELECT *, '', '' FROM readings_without_sensors;
DROP TABLE readings_without_sensors;

ALTER TABLE reviews RENAME TO reviews_without_offices;
CREATE TABLE reviews (
    lid      TEXT NOT NULL,
    element  TEXT NOT NULL,
    issued   BIGINT NOT NULL,
    time     BIGINT NOT NULL,
    value    DOUBLE PRECISION NOT NULL,
    rejected BOOLEAN NOT NULL,
    serial   BIGINT NOT NULL,
    author   TEXT NOT NULL,
    reason   TEXT NOT NULL,
    -- The office whose verdict it is; empty for one that holds for all.
    office   TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (lid, element, issued, time, value, office)
) WITHOUT ROWID;
INSERT INTO reviews SELECT *, '' FROM reviews_without_offices;
DROP TABLE reviews_without_offices;
CREATE INDEX reviews_by_time ON reviews (time);

-- Few readings are for one office alone, and a revision for all must find them.
CREATE INDEX readings_of_one_office ON readings (lid, element, issued, time) WHERE office <> '';
