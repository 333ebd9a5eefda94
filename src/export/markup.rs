//! Users' text inside SVG and HTML.

use crate::text::printable;

/// Safe between tags and in a quoted attribute.
pub fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
        // XML has no way to write these two.
        .replace(['\u{fffe}', '\u{ffff}'], "?")
}
