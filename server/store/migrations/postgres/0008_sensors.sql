ALTER TABLE readings
    -- The source's own id for the series, where it has several under one SHEF code; otherwise empty.
    ADD COLUMN sensor TEXT COLLATE "C" NOT NULL DEFAULT '',
    -- The one office that sees the reading; empty if all do.
    ADD COLUMN office TEXT COLLATE "C" NOT NULL DEFAULT '',
    DROP CONSTRAINT readings_pkey,
    ADD PRIMARY KEY (lid, element, issued, time, type_source, duration, extremum, probability, sensor, office);

ALTER TABLE reviews
    -- The office whose verdict it is; empty for one that holds for all.
    ADD COLUMN office TEXT COLLATE "C" NOT NULL DEFAULT '',
    DROP CONSTRAINT reviews_pkey,
    ADD PRIMARY KEY (lid, element, issued, time, value, office);

-- Few readings are for one office alone, and a revision for all must find them.
CREATE INDEX readings_of_one_office ON readings (lid, element, issued, time) WHERE office <> '';
