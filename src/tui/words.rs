//! Names and figures as they are shown.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::printable;

/// Safe to show, and no wider than `columns`.
pub fn clipped(text: &str, columns: usize) -> String {
    let text = printable(text);
    if text.width() <= columns {
        return text;
    }
    let mut used = 1;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used <= columns
    };
    text.chars().take_while(fits).chain((columns > 0).then_some('…')).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_names_are_clipped_by_columns() {
        assert_eq!(clipped("鞋面左", 6), "鞋面左");
        assert_eq!(clipped("鞋面左", 4), "鞋…");
        assert_eq!(clipped("back", 0), "");
    }
}
