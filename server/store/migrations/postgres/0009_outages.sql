-- Each polled source that gives nothing for any of an office's gauges.
CREATE TABLE outages (
    source    TEXT COLLATE "C" NOT NULL,
    office    TEXT COLLATE "C" NOT NULL,
    since     BIGINT NOT NULL,
    cause     TEXT NOT NULL,
    -- When a polling server last said that this still holds.
    confirmed BIGINT NOT NULL,
    PRIMARY KEY (source, office)
);
