-- A row is never removed: the first one closes the store to strangers for good.
CREATE TABLE users (
    name       TEXT COLLATE "C" PRIMARY KEY,
    -- The token's SHA-256 in hexadecimal; null once revoked.
    token_hash TEXT COLLATE "C" UNIQUE,
    -- Roles and their offices, as JSON.
    grants     TEXT NOT NULL,
    created    BIGINT NOT NULL,
    revoked    BIGINT
);

-- The W3C traceparent of the transaction that queued it, for whichever server delivers it.
ALTER TABLE deliveries ADD COLUMN trace TEXT NOT NULL DEFAULT '';
