//! Why a legend or a CDX line cannot be read.

/// Why a legend or a CDX line cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A legend has something other than single letters between its delimiters.
    #[error("a legend has one ASCII letter for each column, as in \" CDX N b a\"")]
    Letter,
    /// A usual legend has been put in one case, which would make it name other columns.
    #[error(
        "the legend's letters have all been put in one case, but their case matters, as in \" CDX N b a m s k r M S V g\""
    )]
    LetterCase,
    /// A legend has no columns, or too many.
    #[error("a legend has 1 to 128 columns")]
    LegendLength,
    /// The character cannot separate columns.
    #[error("a delimiter is an ASCII character other than a letter, a digit, a line break, NUL, `-` and `%`")]
    Delimiter,
    /// The line has too few fields, or too many and no single reading with raw spaces in them.
    #[error("the legend has {expected} fields, but the line has {found}")]
    #[non_exhaustive]
    FieldCount {
        /// The number of columns in the legend.
        expected: usize,
        /// The number of fields in the line.
        found: usize,
    },
    /// The count of fields is right, but the line is prose, JSON or several lines.
    #[error("the fields do not look like those that the legend names")]
    Shape,
    /// A line stands alone, and its columns fit none of the usual legends.
    #[error("no legend stands before the line, and it fits none of the usual ones")]
    NoLegend,
}
