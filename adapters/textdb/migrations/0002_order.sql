-- What versions are ordered by: the time of issue, or that of an earlier product of the same office
-- if a wrong clock made that later.
ALTER TABLE textdb_texts ADD COLUMN sort_time BIGINT NOT NULL DEFAULT 0;
UPDATE textdb_texts SET sort_time = issued;
