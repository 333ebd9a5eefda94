//! Piece codes, such as 12KTNF-7: job 12, four letters for one revision of one hide, and piece 7 on its sheet.

use sha2::{Digest, Sha256};

use crate::shop::JobNumber;

/// There is no vowel, to spell no word, and no letter that QWERTZ or AZERTY keyboards move.
const LETTERS: &[u8; 16] = b"BCDFGHJKLNPRSTVX";
const LENGTH: usize = 4;

/// The prefixes to try for a revision, in turn. They are drawn from its `content`, so that a shop which was
/// restored from a backup is unlikely to give a lost label's code to another piece.
pub fn prefixes(job: JobNumber, content: String) -> impl Iterator<Item = String> {
    (0usize..).map(move |attempt| {
        let digest = Sha256::digest(format!("{attempt} {content}"));
        let letters =
            digest.iter().take(LENGTH + attempt / 8).map(|byte| char::from(LETTERS[usize::from(byte % 16)]));
        format!("{job}{}", letters.collect::<String>())
    })
}

/// The prefix and number of a code in any letter case. A scanner set for another keyboard may garble the dash.
pub fn split(code: &str) -> Option<(String, usize)> {
    let code = code.trim();
    let end = code.rfind(|c: char| c.is_ascii_alphabetic())? + 1;
    let mut rest = code[end..].chars();
    let number = if rest.next()?.is_ascii_digit() { &code[end..] } else { rest.as_str() };
    Some((code[..end].to_ascii_uppercase(), number.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_read_however_a_scanner_types_it() {
        for typed in ["12KTNF-7", " 12ktnf-7\r", "12KTNFß7", "12KTNF/7", "12KTNF7"] {
            assert_eq!(split(typed), Some(("12KTNF".into(), 7)), "{typed}");
        }
        for typed in ["", "12", "12KTNF", "12KTNF-", "12KTNF-7-1"] {
            assert_eq!(split(typed), None, "{typed}");
        }
    }
}
