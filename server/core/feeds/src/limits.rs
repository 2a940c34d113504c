//! Limits on the size of input, each well above real use.

/// The most bytes of text held at once: a JSON, XML, TOML, CSV or RDB file, a template, or one line
/// of any file.
pub const DOCUMENT_BYTES: usize = 32 << 20;
/// The most bytes in an issued product.
pub const PRODUCT_BYTES: usize = 1 << 20;
/// The most bytes in a line of SHEF. The standard allows 1000.
pub const SHEF_LINE_BYTES: usize = 16 << 10;
/// The most parameter codes in the header of a SHEF `.B` message.
pub const SHEF_COLUMNS: usize = 200;
/// How many times its own size a gzip file may grow, once past [`DOCUMENT_BYTES`].
pub const GZIP_RATIO: u64 = 200;
/// The most bytes that a workbook may unpack to. Packed, it is held to [`DOCUMENT_BYTES`].
pub const WORKBOOK_BYTES: usize = 64 << 20;
/// The most cells in a workbook.
pub const WORKBOOK_CELLS: usize = 2_000_000;
/// The most sheets in a workbook.
pub const SHEETS: usize = 400;
/// The most levels of XML elements.
pub const XML_DEPTH: usize = 32;
/// The most bytes in one XML tag, with its attributes.
pub const XML_TAG_BYTES: usize = 8 << 10;
/// The most bytes in the files of one import of reference data.
pub const IMPORT_BYTES: usize = 60 << 20;
/// The most bad rows in a CSV file of readings.
pub const BAD_ROWS: usize = 10_000;
/// The most rows in a USGS base rating.
pub const RATING_ROWS: usize = 1000;
/// The most title rows above the header of a table.
pub const TITLE_ROWS: usize = 50;
/// The most bytes in the header of a table.
pub const HEADER_BYTES: usize = 16 << 10;
/// The most weather radio transmitters in an office.
pub const TRANSMITTERS: usize = 2000;
/// The most forecast points in an office, and the most groups.
pub const POINTS: usize = 20_000;
