-- The office that issued a product, which under cover is not the product's own. Empty if imported.
ALTER TABLE products ADD COLUMN issuer TEXT COLLATE "C" NOT NULL DEFAULT '';
-- The peer that it came from; empty if it was first stored here.
ALTER TABLE products ADD COLUMN received_from TEXT COLLATE "C" NOT NULL DEFAULT '';
-- What a peer needs besides the product, as JSON.
ALTER TABLE products ADD COLUMN effects TEXT NOT NULL DEFAULT '{}';
-- True for an imported product that has since come from its issuer, under another id.
ALTER TABLE products ADD COLUMN replaced BOOLEAN NOT NULL DEFAULT FALSE;

CREATE INDEX events_by_point ON events (office, mode, lid, significance);

-- The latest word of each backup office's cover.
CREATE TABLE covers (
    office     TEXT COLLATE "C" NOT NULL REFERENCES offices,
    backup     TEXT COLLATE "C" NOT NULL,
    version    BIGINT NOT NULL,
    -- False for a cover that is known only from a peer.
    taken_here BOOLEAN NOT NULL,
    data       TEXT NOT NULL,
    PRIMARY KEY (office, backup)
);

-- How far each peer's copy of an office and this one have caught up with each other.
CREATE TABLE contacts (
    office          TEXT COLLATE "C" NOT NULL REFERENCES offices,
    peer            TEXT COLLATE "C" NOT NULL,
    -- Our place in its products, and how many it had beyond that.
    fetched         TEXT NOT NULL DEFAULT '',
    remaining       BIGINT NOT NULL DEFAULT 0,
    -- Its place in ours: a product's number.
    acknowledged    BIGINT NOT NULL DEFAULT 0,
    -- Its fingerprint of the office when that was last pulled from it; 0 if never.
    pulled_revision BIGINT NOT NULL DEFAULT 0,
    -- On the real clock; 0 if never.
    heard           BIGINT NOT NULL DEFAULT 0,
    trouble         TEXT NOT NULL DEFAULT '',
    -- Whether its last answer was that this store's office is not its backup.
    dropped         BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (office, peer)
);
