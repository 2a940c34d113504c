-- Whether the last attempt had no answer in the time allowed. Only its reason used to say so.
ALTER TABLE deliveries ADD COLUMN timed_out BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE deliveries SET timed_out = TRUE WHERE state = 'pending' AND reason LIKE 'it did not answer within%';

-- Issuing reads an office's clashes, settled or not, and must not read every other office's.
CREATE INDEX clashes_by_office ON clashes (office, mode);

-- Unless this holds all that is asked for, SQLite passes it over and reads every past delivery.
DROP INDEX outstanding_deliveries;
CREATE INDEX outstanding_deliveries ON deliveries (office, number, target, state, queued_ms, failures, resends, reason)
WHERE state IN ('pending', 'refused');
