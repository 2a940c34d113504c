-- A message of rainfall alerts needs a place in the outbox. It is stored with the origin 'work',
-- as the other products are that are neither released nor shared with peers.
ALTER TABLE products ADD COLUMN is_alert BOOLEAN NOT NULL DEFAULT FALSE;

-- The watch's settings and outlines, and the definitions of guidance products.
CREATE TABLE rain_files (
    office TEXT COLLATE "C" NOT NULL REFERENCES offices,
    key    TEXT COLLATE "C" NOT NULL,
    name   TEXT NOT NULL,
    text   TEXT NOT NULL,
    PRIMARY KEY (office, key)
);

-- Each is cropped to its office's areas. `issued` is 0 for an observation.
CREATE TABLE rain_grids (
    office  TEXT COLLATE "C" NOT NULL REFERENCES offices,
    ends    BIGINT NOT NULL,
    product TEXT COLLATE "C" NOT NULL,
    minutes BIGINT NOT NULL,
    issued  BIGINT NOT NULL,
    data    TEXT NOT NULL,
    PRIMARY KEY (office, ends, product, minutes, issued)
);

CREATE TABLE radar_reports (
    office TEXT COLLATE "C" NOT NULL REFERENCES offices,
    time   BIGINT NOT NULL,
    site   TEXT COLLATE "C" NOT NULL,
    data   TEXT NOT NULL,
    PRIMARY KEY (office, time, site)
);

CREATE TABLE action_values (
    office TEXT COLLATE "C" NOT NULL REFERENCES offices,
    area   TEXT COLLATE "C" NOT NULL,
    data   TEXT NOT NULL,
    PRIMARY KEY (office, area)
);

-- Each office's last cycle.
CREATE TABLE rain_cycles (
    office    TEXT COLLATE "C" PRIMARY KEY REFERENCES offices,
    -- Rises with each, so that one worked out from an older view is not stored.
    number    BIGINT NOT NULL,
    time      BIGINT NOT NULL,
    standings TEXT NOT NULL,
    documents TEXT NOT NULL,
    -- That of the last cycle that had one.
    fab       TEXT
);

-- The key is what keeps an alert from being raised twice.
CREATE TABLE rain_alerts (
    office  TEXT COLLATE "C" NOT NULL REFERENCES offices,
    key     TEXT COLLATE "C" NOT NULL,
    subject TEXT COLLATE "C" NOT NULL,
    raised  BIGINT NOT NULL,
    -- The order of storing within an office.
    number  BIGINT NOT NULL,
    product TEXT COLLATE "C" NOT NULL REFERENCES products,
    data    TEXT NOT NULL,
    PRIMARY KEY (office, key),
    UNIQUE (office, number)
);
CREATE INDEX rain_alerts_by_product ON rain_alerts (product);
