//! A TOML file as it was typed, and errors that point into it.

use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::tidy::tidy;
use super::value::Value;
use crate::error::InputError;
use crate::{limits, text};

pub const DECIMAL_COMMA_FIX: &str =
    "write numbers with a decimal point and no thousands separator: 1.5 or 1500";

/// The name and the text of a TOML file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub file: &'a Path,
    pub text: &'a str,
}

pub fn read_text(file: &Path) -> Result<String, InputError> {
    Ok(text::decode(&text::read_bytes(file)?, None))
}

impl Source<'_> {
    /// Parses the text and hands its top level to `reader`.
    pub fn read<T>(self, reader: impl FnOnce(&Value) -> Result<T, InputError>) -> Result<T, InputError> {
        if self.text.len() > limits::TOML_BYTES {
            let problem = format!("is larger than the limit of {} MB for TOML", limits::TOML_BYTES >> 20);
            return Err(
                InputError::new(problem, "name a job or settings file, or split it").in_file(self.file)
            );
        }
        let tidied = tidy(self.text);
        let table = DeTable::parse(&tidied).map_err(|error| self.syntax_error(&error))?;
        let top = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        reader(&Value::top(self, &top))
    }

    /// Makes the error point at these bytes.
    pub fn locate(self, span: Range<usize>, error: InputError) -> InputError {
        let line = self.line_around(span.start);
        let number = self.text[..line.start].matches('\n').count() + 1;
        let within = |at: usize| self.text.floor_char_boundary(at.min(line.end)) - line.start;
        let snippet = Snippet::source(&self.text[line.clone()])
            .line_start(number)
            .annotation(AnnotationKind::Primary.span(within(span.start)..within(span.end)));
        let report = [Group::with_level(Level::ERROR).element(snippet)];
        let excerpt = Renderer::plain().term_width(100).render(&report);
        // The first line is an empty margin.
        let excerpt = excerpt.split_once('\n').map(|(_, lines)| lines.to_owned());
        InputError { excerpt, ..error }.in_file(self.file).at_line(number)
    }

    fn line_around(self, at: usize) -> Range<usize> {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(at));
        before.rfind('\n').map_or(0, |end| end + 1)..before.len() + after.find('\n').unwrap_or(after.len())
    }

    fn syntax_error(self, error: &toml::de::Error) -> InputError {
        let span = error.span().unwrap_or(0..0);
        let line = self.text[self.line_around(span.start)].trim();
        let unclear = |fix| InputError::new(error.message(), fix);
        let explained = match line.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
            // TOML takes `8.5` for a key inside `8`, so the two cannot stand side by side.
            Some((key, value)) if key.eq_ignore_ascii_case("sizes") && value.contains('.') => {
                unclear("give each size once, and put half sizes in quotes: { 8 = 12, \"8.5\" = 6 }")
            }
            _ if error.message().contains("duplicate") => InputError::new(
                "this is given twice",
                "keep one of the two; each piece starts with its own [[pieces]], and each hide with [[hides]]",
            ),
            Some((key, value)) if has_comma_in_number(value) => InputError::new(
                format!("`{key}` has a number that may hold a decimal comma or a thousands separator"),
                DECIMAL_COMMA_FIX,
            ),
            Some((key, value)) if value.starts_with(char::is_alphabetic) => {
                let text = value.split('#').next().unwrap_or_default().trim().trim_matches('"');
                InputError::new(
                    format!("the value of `{key}` is text with no quotes"),
                    format!("put text in quotes: {key} = \"{text}\""),
                )
            }
            Some((_, value)) if value.starts_with(|first: char| first.is_ascii_digit() || first == '.') => {
                unclear(
                    "write a plain number such as 0.5, with no unit: lengths are millimetres; text goes in quotes",
                )
            }
            None if !line.starts_with('[') => unclear("write `key = value`, or start a remark with #"),
            _ => unclear("write `key = value`, and close every quote and bracket"),
        };
        self.locate(span, explained)
    }
}

fn has_comma_in_number(value: &str) -> bool {
    let is_plain_list = value.contains('[') && !value.contains(';');
    let splits_digits = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']);
    !is_plain_list && !value.starts_with(['"', '\'']) && value.as_bytes().windows(3).any(splits_digits)
}
