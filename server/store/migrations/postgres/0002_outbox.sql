-- The outbox. Its times are on the real clock, even in a replay.
CREATE TABLE deliveries (
    office          TEXT COLLATE "C" NOT NULL,
    number          BIGINT NOT NULL,
    target          TEXT COLLATE "C" NOT NULL,
    state           TEXT COLLATE "C" NOT NULL DEFAULT 'pending'
                    CHECK (state IN ('pending', 'delivered', 'unwanted', 'refused', 'given_up')),
    -- Rises with every claim and every outcome, so that whoever acts on an older view changes nothing.
    version         BIGINT NOT NULL DEFAULT 0,
    queued_ms       BIGINT NOT NULL,
    leased_until_ms BIGINT NOT NULL DEFAULT 0,
    retry_at_ms     BIGINT NOT NULL DEFAULT 0,
    failures        BIGINT NOT NULL DEFAULT 0,
    resends         BIGINT NOT NULL DEFAULT 0,
    -- Why it last failed, or was given up.
    reason          TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (office, number, target),
    FOREIGN KEY (office, number) REFERENCES products (office, number)
);
CREATE INDEX pending_deliveries ON deliveries (target, office, number) WHERE state = 'pending';
CREATE INDEX outstanding_deliveries ON deliveries (office, number, target) WHERE state IN ('pending', 'refused');
