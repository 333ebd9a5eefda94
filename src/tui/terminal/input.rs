//! Bytes from the terminal to keys.
//!
//! crossterm's reader cannot be used: if the line hangs up just as it reads, it spins and never returns.

use std::fmt;

/// An input is one key press or one paste.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Input {
    Key(Key),
    /// A paste is only ever text: its letters are not commands.
    Paste(String),
}

/// A key is what the operator pressed, whichever bytes their terminal sends for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Char(char),
    /// The letter is in lower case.
    Ctrl(char),
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    Up,
    Down,
    Left,
    Right,
    Home,
    End,
    PageUp,
    PageDown,
}

impl Key {
    pub fn is_arrow(self) -> bool {
        matches!(self, Self::Up | Self::Down | Self::Left | Self::Right)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Char(' ') => "Space",
            Self::Char(letter) => return letter.fmt(f),
            Self::Ctrl(letter) => return write!(f, "Ctrl-{}", letter.to_ascii_uppercase()),
            Self::Enter => "Enter",
            Self::Esc => "Esc",
            Self::Tab => "Tab",
            Self::BackTab => "Shift-Tab",
            Self::Backspace => "Backspace",
            Self::Delete => "Delete",
            Self::Up => "↑",
            Self::Down => "↓",
            Self::Left => "←",
            Self::Right => "→",
            Self::Home => "Home",
            Self::End => "End",
            Self::PageUp => "PgUp",
            Self::PageDown => "PgDn",
        })
    }
}

const ESCAPE: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// Takes every whole input off the front of `bytes`. Once the line has gone `quiet`, what is left is taken
/// as it stands: a lone escape is then the Esc key.
pub fn decode(bytes: &mut Vec<u8>, quiet: bool) -> Vec<Input> {
    let mut inputs = Vec::new();
    let mut rest = &bytes[..];
    while let Some((input, length)) = first(rest).or_else(|| cut_short(rest).filter(|_| quiet)) {
        inputs.extend(input);
        rest = &rest[length..];
    }
    *bytes = rest.to_vec();
    inputs
}

/// Whether the bytes that `decode` left are a paste, which a slow line may take long to bring.
pub fn is_pasting(bytes: &[u8]) -> bool {
    bytes.starts_with(PASTE_START)
}

/// The first input, if it is one that the app knows, and its length. None until all of it has come.
fn first(bytes: &[u8]) -> Option<(Option<Input>, usize)> {
    if let Some(pasted) = bytes.strip_prefix(PASTE_START) {
        let length = pasted.windows(PASTE_END.len()).position(|window| window == PASTE_END)?;
        return Some((Some(paste(&pasted[..length])), PASTE_START.len() + length + PASTE_END.len()));
    }
    let (key, length) = match *bytes {
        [] | [ESCAPE] | [ESCAPE, b'[', b'['] => return None,
        // The Linux console's function keys.
        [ESCAPE, b'[', b'[', _, ..] => (None, 4),
        [ESCAPE, b'[' | b'O', ref sequence @ ..] => {
            let end = sequence.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            (special(&sequence[..end], sequence[end]), end + 3)
        }
        [ESCAPE, ..] => (Some(Key::Esc), 1),
        [b'\r', b'\n', ..] => (Some(Key::Enter), 2),
        [b'\r' | b'\n', ..] => (Some(Key::Enter), 1),
        [b'\t', ..] => (Some(Key::Tab), 1),
        [0x08 | 0x7f, ..] => (Some(Key::Backspace), 1),
        [byte @ 0x01..=0x1a, ..] => (Some(Key::Ctrl(char::from(b'a' + byte - 1))), 1),
        [byte, ..] => {
            let head = &bytes[..bytes.len().min(4)];
            let letter = head.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
            if letter.is_none() && str::from_utf8(head).is_err_and(|error| error.error_len().is_none()) {
                return None;
            }
            (typed(letter.unwrap_or(byte.into())), letter.map_or(1, char::len_utf8))
        }
    };
    Some((key.map(Input::Key), length))
}

fn cut_short(bytes: &[u8]) -> Option<(Option<Input>, usize)> {
    match *bytes {
        [] => None,
        _ if is_pasting(bytes) => Some((Some(paste(&bytes[PASTE_START.len()..])), bytes.len())),
        [ESCAPE, ..] => Some((Some(Input::Key(Key::Esc)), bytes.len())),
        // Not UTF-8 after all, so most likely Latin-1.
        [byte, ..] => Some((typed(byte.into()).map(Input::Key), 1)),
    }
}

fn typed(letter: char) -> Option<Key> {
    (!letter.is_control()).then_some(Key::Char(letter))
}

fn paste(bytes: &[u8]) -> Input {
    let text = crate::text::decode(bytes, None);
    Input::Paste(text.split('\n').map(crate::text::printable).collect::<Vec<_>>().join("\n"))
}

fn special(parameters: &[u8], last: u8) -> Option<Key> {
    if parameters.ends_with(b":3") {
        // A key was let go.
        return None;
    }
    let number = parameters.split(|&byte| byte == b';').next().unwrap_or_default();
    Some(match (last, number) {
        (b'A', _) => Key::Up,
        (b'B', _) => Key::Down,
        (b'C', _) => Key::Right,
        (b'D', _) => Key::Left,
        (b'H', _) | (b'~', b"1" | b"7") => Key::Home,
        (b'F', _) | (b'~', b"4" | b"8") => Key::End,
        (b'M', b"") => Key::Enter,
        (b'Z', _) => Key::BackTab,
        (b'~', b"3") => Key::Delete,
        (b'~', b"5") => Key::PageUp,
        (b'~', b"6") => Key::PageDown,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Key::*;
    use super::*;

    fn assert_keys(bytes: &[u8], keys: &[Key]) {
        let expected: Vec<_> = keys.iter().copied().map(Input::Key).collect();
        assert_eq!(decode(&mut bytes.to_vec(), true), expected);
    }

    #[test]
    fn every_client_s_way_of_sending_a_key_is_understood() {
        assert_keys(b"\x08\x7f", &[Backspace, Backspace]);
        assert_keys(b"\x1b[A\x1bOA\x1b[1;2A", &[Up, Up, Up]);
        assert_keys(b"\x1b[H\x1b[1~\x1b[7~", &[Home, Home, Home]);
        assert_keys(b"\r\r\n\x1bOM\x13", &[Enter, Enter, Enter, Ctrl('s')]);
        assert_keys(b"\x1bq\x1b", &[Esc, Char('q'), Esc]);
        assert_keys(b"\xc3\xbc\xfc\xe4", &[Char('ü'), Char('ü'), Char('ä')]);
    }

    #[test]
    fn releases_and_unknown_keys_do_nothing() {
        assert_keys(b"\x1b[1;1:3A\x1b[113;1:3u\x1b[15~\x1bOP\x1b[[A\x1b[I", &[]);
    }

    #[test]
    fn input_that_comes_a_byte_at_a_time_reads_the_same() {
        let (mut pending, mut inputs) = (Vec::new(), Vec::new());
        for &byte in "\x1b[6~鞋\x1b[200~q\r\x1b[2J\x1b[201~".as_bytes() {
            pending.push(byte);
            inputs.extend(decode(&mut pending, false));
        }
        assert_eq!(inputs, [Input::Key(PageDown), Input::Key(Char('鞋')), Input::Paste("q\n?[2J".into())]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn line_noise_is_used_up(mut bytes in prop::collection::vec(prop_oneof![Just(ESCAPE), Just(b'['), any::<u8>()], 0..40)) {
            decode(&mut bytes, true);
            prop_assert!(bytes.is_empty());
        }
    }
}
