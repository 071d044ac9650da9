//! Comma-separated text for controllers and spreadsheets.

use crate::text::one_line;

/// Text as one CSV field that a spreadsheet shows as text and never runs as a formula.
///
/// ```
/// assert_eq!(pas_io::csv_text("a, b"), "\"a, b\"");
/// assert_eq!(pas_io::csv_text("=1+1"), "'=1+1");
/// ```
pub fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    field(&format!("{guard}{}", one_line(text)))
}

/// Text as one field, unchanged once a CSV reader has taken the quotes off.
pub(crate) fn field(text: &str) -> String {
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}
