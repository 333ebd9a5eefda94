//! Users' text inside SVG and HTML, and the frame of every page.

use super::SIGNATURE;
use crate::text::printable;

/// The text, made safe between tags and in a quoted attribute.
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

/// A page that needs no other file. The title is plain text, and the body is HTML.
pub fn page(title: &str, style: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<!-- {SIGNATURE} -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <title>{}</title>\n<style>\n{style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escaped(title)
    )
}
