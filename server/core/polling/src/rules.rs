//! The findings about sources of readings, each with its code and level.

freshet_codes::rules! {
    SOURCE_DOWN = "source-down", Error, "A polled source gives nothing for any of an office's gauges";
}
