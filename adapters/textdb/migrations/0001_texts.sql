-- Releases up to 0.2.0 made this same table and recorded no version. IF NOT EXISTS adopts such a
-- table with its rows.
--
-- `issued` is in seconds since 1970, and `part` tells apart the messages of one radio product.
CREATE TABLE IF NOT EXISTS textdb_texts (
    mode         TEXT NOT NULL,
    is_work      BOOLEAN NOT NULL,
    awips_id     TEXT NOT NULL,
    issued       BIGINT NOT NULL,
    product_id   TEXT NOT NULL,
    part         BIGINT NOT NULL,
    office       TEXT NOT NULL,
    product_type TEXT NOT NULL,
    text         TEXT NOT NULL,
    PRIMARY KEY (mode, is_work, awips_id, issued, product_id, part)
);
