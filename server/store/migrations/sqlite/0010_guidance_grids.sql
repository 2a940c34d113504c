-- Gridded flash flood guidance. Each grid is cropped to its office's areas, and `region` is its
-- size and place before that.
CREATE TABLE guidance_grids (
    office TEXT NOT NULL REFERENCES offices,
    source TEXT NOT NULL,
    region TEXT NOT NULL,
    hours  BIGINT NOT NULL,
    issued BIGINT NOT NULL,
    data   TEXT NOT NULL,
    PRIMARY KEY (office, source, region, hours, issued)
);
