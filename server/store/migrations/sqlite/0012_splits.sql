-- The segment's point, as two offices that are cut off can give one number to two points. Empty in
-- older rows, which are for the point that their event has.
ALTER TABLE event_steps ADD COLUMN lid TEXT NOT NULL DEFAULT '';

-- Random, for a product from a peer. A restored store that is sent it again gives it another.
ALTER TABLE products ADD COLUMN receipt TEXT NOT NULL DEFAULT '';

-- How many seconds the peer's clock was ahead of this server's; 0 if the two agreed.
ALTER TABLE contacts ADD COLUMN clock_ahead BIGINT NOT NULL DEFAULT 0;
