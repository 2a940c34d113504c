-- The outbox. Its times are on the real clock, even in a replay.
CREATE TABLE deliveries (
    target        TEXT COLLATE "C" NOT NULL,
    office        TEXT COLLATE "C" NOT NULL,
    number        BIGINT NOT NULL,
    state         TEXT COLLATE "C" NOT NULL,
    attempts      BIGINT NOT NULL,
    -- The end of a lease or of a wait between attempts.
    not_before_ms BIGINT NOT NULL,
    last_error    TEXT NOT NULL,
    PRIMARY KEY (office, number, target),
    FOREIGN KEY (office, number) REFERENCES products (office, number)
);
CREATE INDEX pending_deliveries ON deliveries (target, office, number) WHERE state = 'pending';
