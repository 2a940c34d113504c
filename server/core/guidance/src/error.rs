//! The crate's error type.

/// Why an area, a setting, a product definition or a radar report was refused.
///
/// The readers carry on past bad input, so an error leaves the crate only as the message of a
/// [`Finding`](freshet_codes::Finding). That finding names the item that "it" refers to.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// A word is not the kind of code that its position requires.
    #[error(transparent)]
    InvalidCode(#[from] freshet_codes::Error),

    // Areas.
    #[error("its id must be 1 to 64 characters, with no | or control character")]
    InvalidAreaId,
    #[error("it is listed twice")]
    DuplicateArea,
    #[error("it has no outline; give geojson, hrap or mdr, or import a GeoJSON file with its id")]
    NoOutline,
    #[error("give only one of geojson, hrap and mdr")]
    SeveralOutlines,
    #[error("its GeoJSON is damaged ({0})")]
    InvalidJson(serde_json::Error),
    #[error("its geometry is not a Polygon or MultiPolygon")]
    UnsupportedGeometry,
    #[error("its coordinates are not rings of [longitude, latitude]")]
    InvalidCoordinates,
    #[error(transparent)]
    InvalidShape(#[from] freshet_grids::Error),

    // The other tables of the watch's TOML file.
    /// A setting's value is not allowed. The text says which values are.
    #[error("{0}")]
    InvalidSetting(&'static str),
    #[error("no area has the id {0:?}")]
    UnknownArea(String),

    // Product definitions.
    /// A definition is malformed. The text says what was expected.
    #[error("{0}")]
    InvalidDefinition(&'static str),
    /// A definition lacks this closing key word.
    #[error("it has no {0}")]
    UnclosedDefinition(&'static str),
    #[error("{0} is a code that the generator writes; take the line out")]
    ReservedCode(String),
    #[error("{id} is of type {kind}; only AFFG, HFFG and TEXT are written")]
    UnsupportedEntry { id: String, kind: String },
    /// An error in a definition's body, with its line in the file.
    #[error("{cause}")]
    AtLine { line: usize, cause: Box<Error> },

    // Radar reports.
    #[error("it has no MDR section, which opens with ^")]
    NoMdrSection,
    #[error("it is cut short before its closing =")]
    UnclosedMdrSection,
    #[error("{0:?} is not two letters A to Y and then levels")]
    InvalidMdrGroup(String),
}

impl Error {
    /// Attaches the line on which the error was found.
    pub(crate) fn at_line(self, line: usize) -> Self {
        Self::AtLine { line, cause: Box::new(self) }
    }

    /// The line attached by [`Error::at_line`], if any.
    pub(crate) fn line(&self) -> Option<usize> {
        match self {
            Self::AtLine { line, .. } => Some(*line),
            _ => None,
        }
    }
}
