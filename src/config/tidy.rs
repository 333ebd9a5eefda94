//! Makes TOML of what people type: decimal commas, semicolons, `True`, curly quotes and Windows paths.
//!
//! Every byte keeps its place, so an error in the tidied text points at the same spot in the user's.

pub fn tidy(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut at = 0;
    while at < bytes.len() {
        at += match bytes[at] {
            b'#' => line_length(&bytes[at..]),
            b'"' | b'\'' => string_length(&bytes[at..]),
            b'=' => {
                let is_path = ends_with_file_key(&bytes[..at]);
                tidy_value(&mut bytes[at + 1..], is_path);
                1
            }
            _ => {
                blank_no_break_space(&mut bytes[at..]);
                1
            }
        };
    }
    String::from_utf8(bytes).expect("only whole characters are replaced")
}

/// Whether `1,500` could be one and a half as well as fifteen hundred.
pub fn is_ambiguous(whole: &[u8], fraction: &[u8]) -> bool {
    fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole[0] != b'0'
}

fn tidy_value(mut value: &mut [u8], is_path: bool) {
    loop {
        blank_no_break_space(value);
        if !matches!(value.first(), Some(b' ' | b'\t')) {
            break;
        }
        value = &mut value[1..];
    }
    if straighten_quotes(value) {
        value = &mut value[2..];
    }
    match value.first() {
        Some(b'"') if is_path => turn_backslashes(&mut value[1..]),
        Some(b'[') => tidy_list(&mut value[1..]),
        Some(b'+' | b'-') => tidy_number(&mut value[1..]),
        Some(b'0'..=b'9') => tidy_number(value),
        _ => {
            let length = value.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            let word = &mut value[..length];
            if word.eq_ignore_ascii_case(b"true") || word.eq_ignore_ascii_case(b"false") {
                word.make_ascii_lowercase();
            }
        }
    }
}

fn tidy_number(number: &mut [u8]) {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let comma = digits(number);
    if number.get(comma) != Some(&b',') {
        return;
    }
    let (fraction, rest) = number[comma + 1..].split_at(digits(&number[comma + 1..]));
    // In `{ 38 = 12,40 = 20 }` the digits after the comma are the next key.
    let next = rest.iter().find(|byte| !matches!(byte, b' ' | b'\t'));
    let ends = matches!(next, None | Some(b'\n' | b'#' | b'}' | b','));
    if ends && !fraction.is_empty() && !is_ambiguous(&number[..comma], fraction) {
        number[comma] = b'.';
    }
}

/// Where semicolons part the numbers of a list, its commas are decimal.
fn tidy_list(rest: &mut [u8]) {
    let length = rest.iter().take_while(|byte| b"0123456789+-.,; \t\n".contains(byte)).count();
    let list = &mut rest[..length];
    if !list.contains(&b';') {
        return;
    }
    let mut tidied = list.to_vec();
    for number in tidied.split_mut(|&byte| byte == b';') {
        let start = number.iter().take_while(|byte| !byte.is_ascii_digit()).count();
        tidy_number(&mut number[start..]);
    }
    if !tidied.contains(&b',') {
        for (byte, tidied) in list.iter_mut().zip(tidied) {
            *byte = if tidied == b';' { b',' } else { tidied };
        }
    }
}

/// In `"hides\new.dxf"` no line end is meant. Only `\"` and `\u00fc` stay escapes.
fn turn_backslashes(path: &mut [u8]) {
    let mut at = 0;
    while at < path.len() && !matches!(path[at], b'"' | b'\n') {
        match &path[at..] {
            [b'\\', b'\\', ..] => path[at..at + 2].fill(b'/'),
            [b'\\', b'"', ..] => at += 1,
            [b'\\', b'u', code @ ..] if code.iter().take(4).all(u8::is_ascii_hexdigit) => {}
            [b'\\', ..] => path[at] = b'/',
            _ => {}
        }
        at += 1;
    }
}

fn straighten_quotes(value: &mut [u8]) -> bool {
    let is_curly = |bytes: &[u8]| ["“", "”", "„"].iter().any(|quote| bytes.starts_with(quote.as_bytes()));
    if !is_curly(value) {
        return false;
    }
    let mut line = (3..value.len()).take_while(|&at| value[at] != b'\n');
    let Some(close) = line.find(|&at| is_curly(&value[at..])) else { return false };
    value[..3].copy_from_slice(b"  \"");
    value[close..close + 3].copy_from_slice(b"\"  ");
    true
}

fn blank_no_break_space(bytes: &mut [u8]) {
    if bytes.starts_with("\u{a0}".as_bytes()) {
        bytes[..2].fill(b' ');
    }
}

fn ends_with_file_key(before: &[u8]) -> bool {
    before.trim_ascii_end().last_chunk::<4>().is_some_and(|key| key.eq_ignore_ascii_case(b"file"))
}

fn line_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte != b'\n').count()
}

/// The length of the string that starts here, quotes included.
fn string_length(bytes: &[u8]) -> usize {
    let quote = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut at = quote.len();
    while at < bytes.len() && !bytes[at..].starts_with(quote) && (quote.len() == 3 || bytes[at] != b'\n') {
        at += if bytes[at] == b'\\' && quote[0] == b'"' { 2 } else { 1 };
    }
    at + quote.len()
}

#[cfg(test)]
mod tests {
    use super::tidy;

    #[test]
    fn local_habits_become_toml() {
        for (typed, meant) in [
            ("piece = 2,5 # gap", "piece = 2.5 # gap"),
            ("grain=-0,125", "grain=-0.125"),
            ("r = { tolerance = 2,5, allow = [0; 22,5] }", "r = { tolerance = 2.5, allow = [0, 22.5] }"),
            ("pair\u{a0}= TRUE", "pair  = true"),
            ("name = „Rücken“", "name =   \"Rücken\"  "),
            (r#"File = "patterns\back\new.dxf""#, r#"File = "patterns/back/new.dxf""#),
            (r#"file = "a\\u00fc\u00fc.dxf""#, r#"file = "a//u00fc\u00fc.dxf""#),
        ] {
            assert_eq!(tidy(typed), meant);
        }
    }

    #[test]
    fn toml_and_ambiguous_numbers_are_left_alone() {
        for text in [
            "sizes = { 38 = 12,40 = 20 }",
            "match = [120,5]",
            "roll = 1,500",
            "sheet = [1,500; 800]",
            "name = \"a\\\" = 2,5\" # b = TRUE",
            "name = '''\nb = 2,5\n'''",
        ] {
            assert_eq!(tidy(text), text);
        }
    }

    #[test]
    fn a_long_line_of_quotes_is_read_in_one_pass() {
        assert!(tidy(&"=“a”".repeat(200_000)) == "=  \"a\"  ".repeat(200_000));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 3000, ..Default::default()
        })]
        #[test]
        fn any_text_keeps_its_length(text in "(file|=|=|[\\[\\]\"'\\\\#,; \n\u{a0}“”ü12u-]){0,24}") {
            assert_eq!(tidy(&text).len(), text.len());
        }
    }
}
