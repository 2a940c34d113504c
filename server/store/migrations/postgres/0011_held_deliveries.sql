-- Whether a refused delivery was held by Freshet, and not refused by its target.
ALTER TABLE deliveries ADD COLUMN held BOOLEAN NOT NULL DEFAULT FALSE;
-- How many attempts since it was queued may have sent the product, though none is known to have.
ALTER TABLE deliveries ADD COLUMN uncertain BIGINT NOT NULL DEFAULT 0;
-- Whether the target may have had the product before a person resent it or gave it up.
ALTER TABLE deliveries ADD COLUMN may_have_arrived BOOLEAN NOT NULL DEFAULT FALSE;
-- The numbers of the parts that the target has, as a JSON list, until it has them all.
ALTER TABLE deliveries ADD COLUMN sent_parts TEXT NOT NULL DEFAULT '[]';
-- When a person named the product to have it sent again, in seconds on the store's clock.
ALTER TABLE deliveries ADD COLUMN resent BIGINT;

UPDATE deliveries SET uncertain = 1 WHERE timed_out;
UPDATE deliveries SET may_have_arrived = TRUE, resent = queued_ms / 1000 WHERE resends > 0;
