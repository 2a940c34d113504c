-- Times are seconds since 1970 unless the name says milliseconds. Columns named `data` hold the
-- JSON of a domain type; the others repeat what must be searched or constrained.
-- Text that is searched or sorted is collated "C", by its bytes, as SQLite does.

CREATE TABLE store_facts (
    name  TEXT COLLATE "C" PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE offices (
    id       TEXT COLLATE "C" PRIMARY KEY,
    -- Rises with every import, so that servers know when to read the office again.
    revision BIGINT NOT NULL,
    data     TEXT NOT NULL
);

CREATE TABLE office_files (
    office TEXT COLLATE "C" NOT NULL REFERENCES offices,
    key    TEXT COLLATE "C" NOT NULL,
    name   TEXT COLLATE "C" NOT NULL,
    text   TEXT NOT NULL,
    PRIMARY KEY (office, key)
);

-- The key is SHEF's. `issued` is 0 for an observation, so that a point's observations and its
-- recent forecasts are each one range of it.
CREATE TABLE readings (
    lid         TEXT COLLATE "C" NOT NULL,
    element     TEXT COLLATE "C" NOT NULL,
    issued      BIGINT NOT NULL,
    time        BIGINT NOT NULL,
    type_source TEXT COLLATE "C" NOT NULL,
    duration    BIGINT NOT NULL,
    extremum    TEXT COLLATE "C" NOT NULL,
    probability TEXT COLLATE "C" NOT NULL,
    value       DOUBLE PRECISION,
    qualifier   TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (lid, element, issued, time, type_source, duration, extremum, probability)
);

CREATE TABLE products (
    id       TEXT COLLATE "C" PRIMARY KEY,
    office   TEXT COLLATE "C" NOT NULL REFERENCES offices,
    -- The order of storing within an office, without gaps. Streams resume from it.
    number   BIGINT NOT NULL,
    mode     TEXT COLLATE "C" NOT NULL,
    origin   TEXT COLLATE "C" NOT NULL CHECK (origin IN ('issued', 'imported', 'work')),
    awips_id TEXT COLLATE "C" NOT NULL,
    issued   BIGINT NOT NULL,
    author   TEXT NOT NULL,
    -- For a correction: the product first issued, and what was asked for, to know a retry by.
    corrects TEXT COLLATE "C" REFERENCES products,
    request  TEXT,
    data     TEXT NOT NULL,
    UNIQUE (office, number)
);
CREATE INDEX products_by_time ON products (office, issued, number);
CREATE INDEX corrections ON products (corrects) WHERE corrects IS NOT NULL;

-- Wakes the servers that listen, once the product is committed.
CREATE FUNCTION announce_product() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NOTIFY freshet_products;
    RETURN NULL;
END $$;

CREATE TRIGGER every_product_is_announced AFTER INSERT ON products EXECUTE FUNCTION announce_product();

CREATE TABLE drafts (
    id       TEXT COLLATE "C" PRIMARY KEY,
    office   TEXT COLLATE "C" NOT NULL REFERENCES offices,
    revision BIGINT NOT NULL,
    author   TEXT NOT NULL,
    changed  BIGINT NOT NULL,
    is_open  BOOLEAN NOT NULL,
    product  TEXT COLLATE "C" UNIQUE REFERENCES products,
    data     TEXT NOT NULL
);
CREATE INDEX open_drafts ON drafts (office, changed, id) WHERE is_open;

-- Who is working on which point. A row goes once its draft is closed or has gone stale.
CREATE TABLE draft_points (
    office TEXT COLLATE "C" NOT NULL,
    mode   TEXT COLLATE "C" NOT NULL,
    lid    TEXT COLLATE "C" NOT NULL,
    kind   TEXT COLLATE "C" NOT NULL,
    draft  TEXT COLLATE "C" NOT NULL REFERENCES drafts,
    PRIMARY KEY (office, mode, lid, kind, draft)
);
CREATE INDEX points_of_draft ON draft_points (draft);

CREATE TABLE etn_counters (
    office       TEXT COLLATE "C" NOT NULL REFERENCES offices,
    mode         TEXT COLLATE "C" NOT NULL,
    significance TEXT COLLATE "C" NOT NULL,
    year         BIGINT NOT NULL,
    last         BIGINT NOT NULL CHECK (last BETWEEN 0 AND 9999),
    PRIMARY KEY (office, mode, significance, year)
);

-- The phenomenon is always FL. The primary key is what keeps a number from being used twice.
CREATE TABLE events (
    office       TEXT COLLATE "C" NOT NULL REFERENCES offices,
    mode         TEXT COLLATE "C" NOT NULL,
    significance TEXT COLLATE "C" NOT NULL,
    year         BIGINT NOT NULL,
    etn          BIGINT NOT NULL CHECK (etn BETWEEN 1 AND 9999),
    lid          TEXT COLLATE "C" NOT NULL,
    -- False for an event learnt from elsewhere, whose number was not ours to give.
    numbered_here BOOLEAN NOT NULL,
    is_latest    BOOLEAN NOT NULL,
    -- Null until further notice; 0 once cancelled or expired.
    live_until   BIGINT,
    opened       BIGINT NOT NULL,
    product      TEXT COLLATE "C" NOT NULL REFERENCES products,
    data         TEXT NOT NULL,
    PRIMARY KEY (office, mode, significance, year, etn)
);
CREATE INDEX events_by_time ON events (office, mode, opened);

-- Only a point's latest event can be live, and a live one cannot be displaced by a NEW.
CREATE UNIQUE INDEX one_live_event_a_point ON events (office, mode, lid, significance) WHERE is_latest;

CREATE FUNCTION check_next_number() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.etn <> 1 + COALESCE((
        SELECT last FROM etn_counters
        WHERE (office, mode, significance, year) = (NEW.office, NEW.mode, NEW.significance, NEW.year)
    ), 0) THEN
        RAISE check_violation USING MESSAGE = 'an event tracking number must be the next in its sequence';
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER no_number_is_skipped BEFORE INSERT ON events
FOR EACH ROW WHEN (NEW.numbered_here) EXECUTE FUNCTION check_next_number();

CREATE FUNCTION count_number() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO etn_counters VALUES (NEW.office, NEW.mode, NEW.significance, NEW.year, NEW.etn)
    ON CONFLICT (office, mode, significance, year) DO UPDATE SET last = GREATEST(etn_counters.last, excluded.last);
    RETURN NULL;
END $$;

CREATE TRIGGER every_number_is_counted AFTER INSERT ON events
FOR EACH ROW EXECUTE FUNCTION count_number();

CREATE FUNCTION keep_number() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE check_violation USING MESSAGE = 'an event tracking number cannot be taken back';
END $$;

CREATE TRIGGER no_counter_goes_back BEFORE UPDATE ON etn_counters
FOR EACH ROW WHEN (NEW.last < OLD.last) EXECUTE FUNCTION keep_number();

CREATE TRIGGER no_event_is_renumbered BEFORE UPDATE OF office, mode, significance, year, etn ON events
FOR EACH ROW EXECUTE FUNCTION keep_number();

CREATE TRIGGER no_event_is_deleted BEFORE DELETE OR TRUNCATE ON events EXECUTE FUNCTION keep_number();

CREATE TRIGGER no_counter_is_deleted BEFORE DELETE OR TRUNCATE ON etn_counters EXECUTE FUNCTION keep_number();

-- Which segment of which product spoke of an event.
CREATE TABLE event_steps (
    office       TEXT COLLATE "C" NOT NULL,
    mode         TEXT COLLATE "C" NOT NULL,
    significance TEXT COLLATE "C" NOT NULL,
    year         BIGINT NOT NULL,
    etn          BIGINT NOT NULL,
    issued       BIGINT NOT NULL,
    number       BIGINT NOT NULL,
    segment      BIGINT NOT NULL,
    expires      BIGINT NOT NULL,
    PRIMARY KEY (office, mode, significance, year, etn, issued, number, segment),
    FOREIGN KEY (office, mode, significance, year, etn) REFERENCES events,
    FOREIGN KEY (office, number) REFERENCES products (office, number)
);

CREATE TABLE clashes (
    id      TEXT COLLATE "C" PRIMARY KEY,
    office  TEXT COLLATE "C" NOT NULL REFERENCES offices,
    mode    TEXT COLLATE "C" NOT NULL,
    product TEXT COLLATE "C" NOT NULL REFERENCES products,
    segment BIGINT NOT NULL,
    reason  TEXT NOT NULL,
    is_open BOOLEAN NOT NULL,
    data    TEXT NOT NULL
);
CREATE INDEX open_clashes ON clashes (office, id) WHERE is_open;

CREATE TABLE audit (
    number          BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY,
    office          TEXT COLLATE "C" NOT NULL REFERENCES offices,
    time            BIGINT NOT NULL,
    author          TEXT NOT NULL,
    action          TEXT COLLATE "C" NOT NULL,
    subject         TEXT COLLATE "C" NOT NULL,
    detail          TEXT NOT NULL,
    override_reason TEXT NOT NULL,
    -- The findings overridden, as JSON.
    overridden      TEXT NOT NULL
);
CREATE INDEX audit_by_office ON audit (office, number);
