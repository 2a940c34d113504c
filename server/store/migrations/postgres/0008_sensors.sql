-- The source's own id for the series, where it has several under one SHEF code; otherwise empty.
ALTER TABLE readings
    ADD COLUMN sensor TEXT COLLATE "C" NOT NULL DEFAULT '',
    DROP CONSTRAINT readings_pkey,
    ADD PRIMARY KEY (lid, element, issued, time, type_source, duration, extremum, probability, sensor);
